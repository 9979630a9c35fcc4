import assert from 'node:assert/strict';
import { test } from 'node:test';
import { z } from 'zod';
import { features } from '../../src/app.ts';
import { page, route } from '../../src/core/http/route.ts';
import { redirect } from '../../src/core/pages/page.ts';
import { addWayIn, finishSignIn, removeWayIn } from '../../src/features/accounts/index.ts';
import { assertInvalid, clientOf, PASSWORD, startApp, statusOf } from '../support/app.ts';
import { ageSignIns, lastLinkTo } from '../support/sign-ins.ts';

// The least that a feature needs for a first factor and a second one.
const [keys, enrolled] = [new Set(), new Set()];
const KEY = { method: 'key', label: 'accounts.a_password' };
const sample = {
  name: 'sample',
  accountHooks: {
    wayIn: { count: (_, id) => Number(keys.has(id)), forget: (_, id) => keys.delete(id) },
    secondFactor: {
      isOn: (_, id) => enrolled.has(id),
      use: (_, __, code) => code === 'right',
      forget() {},
    },
  },
  routes: [
    route('GET', '/api/recent', { recentSignIn: true, handler() {} }),
    route('PUT', '/api/key', { handler: (c) => addWayIn(c, KEY, () => void keys.add(c.user.id)) }),
    route('DELETE', '/api/key', {
      handler: (c) => removeWayIn(c, KEY, () => keys.delete(c.user.id)),
    }),
    page('POST', '/sample-code', {
      public: true,
      body: z.object({ code: z.string() }),
      handler: (context) => finishSignIn(context, context.body.code).then(() => redirect('/')),
    }),
  ],
};
const withSample = { features: [...features, sample] };
const lines = [];
const started = await startApp(
  { REDIS_URL: 'none', LOG_LEVEL: 'info' },
  { ...withSample, logStream: { write: (line) => lines.push(JSON.parse(line)) } },
);
const { app, db, visitor, newUser, browser, signIn } = started;
const cookieOf = ({ cookies }) =>
  cookies.flatMap(({ name, value }) => (value ? `${name}=${value}` : [])).join('; ');

async function halfSignIn({ username }) {
  const reply = await visitor.submit('/login?next=/account', { username, password: PASSWORD });
  assert.equal(reply.headers.location, '/login/code?next=%2Faccount');
  const half = clientOf(app, { cookie: cookieOf(reply) });
  assert.equal(await statusOf(half), 401);
  return (code) => half.submit('/sample-code', { code });
}
const isSignedIn = async (reply) =>
  (await statusOf(clientOf(app, { cookie: cookieOf(reply) }))) === 200;

async function reset(user) {
  await visitor.post('/api/auth/forgot-password', user);
  const token = await lastLinkTo(started, user.email);
  const reply = await visitor.post('/api/auth/reset-password', { token, password: PASSWORD });
  assert.equal(reply.status, 204);
}

test('a second factor holds on both APIs, and after a reset', async () => {
  const user = await newUser();
  enrolled.add(user.id);
  await reset(user);
  for (const [path, body] of [
    ['/api/auth/generate-token', { username: user.username, password: PASSWORD }],
    ['/api/user-login', { userName: user.username, pwd: PASSWORD }],
  ]) {
    const answers = [];
    for (const more of [{}, { code: 'wrong' }, { code: 'right', password: 'x', pwd: 'x' }]) {
      const reply = await visitor.post(path, { ...body, ...more });
      assert.deepEqual([reply.status, reply.cookies], [401, []]);
      answers.push(reply.body.code ?? 'wrong_credentials');
    }
    assert.deepEqual(answers, ['second_factor_required', 'wrong_code', 'wrong_credentials']);
    assert.equal((await visitor.post(path, { ...body, code: 'right' })).status, 200);
  }
  const asked = lines.filter(({ msg, userId }) => msg === 'code asked for' && userId === user.id);
  assert.equal(asked.length, 2);
});

test('a half sign-in outlasts a wrong code, works once, and dies with every revocation', async () => {
  const user = await newUser();
  enrolled.add(user.id);
  const finish = await halfSignIn(user);
  assert.equal(await isSignedIn(await finish('wrong')), false);
  const twice = await Promise.all([finish('right'), finish('right')]);
  assert.deepEqual((await Promise.all(twice.map(isSignedIn))).sort(), [false, true]);

  const setStatus = (status) => db.prisma.user.update({ where: { id: user.id }, data: { status } });
  for (const revoke of [
    (own) => own.put('/api/account/password', { currentPassword: PASSWORD, newPassword: PASSWORD }),
    (own) => own.delete('/api/sessions'),
    (own) => own.delete('/api/key'),
    () => reset(user),
    () => db.query.execute('update half_sign_ins set expires_at = now()'),
    () => setStatus('locked'),
  ]) {
    const own = await signIn(user.username, PASSWORD, { code: 'right' });
    const late = await halfSignIn(user);
    await revoke(own);
    assert.equal(await isSignedIn(await late('right')), false, String(revoke));
  }
});

test('guesses at a code are limited by account and by day, and a new password clears none', async (t) => {
  const limited = await startApp({ RATE_LIMIT: 'true', REDIS_URL: 'none' }, withSample);
  const user = await limited.newUser();
  enrolled.add(user.id);
  const attempt = async (code) =>
    (await limited.visitor.post('/api/auth/generate-token', { ...user, password: PASSWORD, code }))
      .status;
  for (let guess = 0; guess < 10; guess++) assert.equal(await attempt('wrong'), 401);
  await user.put('/api/account/password', { currentPassword: PASSWORD, newPassword: PASSWORD });
  assert.equal(await attempt('right'), 429);

  t.mock.timers.enable({ apis: ['Date'], now: Date.now() });
  for (let guess = 10; guess < 40; guess++) {
    t.mock.timers.tick(16 * 60_000);
    assert.equal(await attempt('wrong'), 401);
  }
  assert.equal(await attempt('right'), 429);
});

test('a token, the export and ending sign-ins need a recent sign-in at every door', async () => {
  const user = await newUser();
  const old = await browser(user.username);
  const token = { name: 'a', scope: 'read' };
  await ageSignIns(started, user, 9);
  assert.equal((await old.get('/account/export')).status, 200);
  await ageSignIns(started, user, 2);

  assert.equal(
    (await old.get('/account/export')).headers.location,
    '/login?again=true&next=%2Faccount%2Fexport',
  );
  const referer = 'http://localhost:8080/account/tokens';
  assert.equal(
    (await old.submit('/account/tokens', token, { referer })).headers.location,
    '/login?again=true&next=%2Faccount%2Ftokens',
  );
  assert.deepEqual((await old.get('/api/tokens')).body.items, []);
  const device = (await old.get('/api/sessions')).body.items.find(({ current }) => !current);
  for (const path of [`/account/sessions/${device.id}/delete`, '/account/sessions/delete'])
    assert.match((await old.submit(path)).headers.location, /^\/login\?again/);
  assert.doesNotMatch((await old.get('/account/sessions')).text, /action="\/account\/sessions/);
  assert.match((await old.get('/login?again=true')).text, /Confirm that it is you/);

  const asBearer = { authorization: `Bearer ${old.cookie.split('=')[1]}` };
  for (const headers of [{ cookie: old.cookie }, asBearer]) {
    const there = clientOf(app, headers);
    for (const reply of [
      await there.post('/api/tokens', token),
      await there.get('/api/account/export'),
      await there.delete(`/api/sessions/${device.id}`),
      await there.delete('/api/sessions'),
    ])
      assert.equal(reply.body?.code, 'sign_in_again');
  }

  const again = await old.submit('/login', { username: user.username, password: PASSWORD });
  const fresh = clientOf(app, { cookie: cookieOf(again) });
  assert.match((await fresh.submit('/account/tokens', token)).text, /Copy this token/);
  assert.equal(await statusOf(old), 401);
  assert.equal((await fresh.delete(`/api/sessions/${device.id}`)).status, 204);
  assert.equal((await fresh.get('/api/account/activity')).body.items[0].action, 'sign_in_ended');
});

test('a user without a password keeps their last way in, and proves themselves by signing in', async () => {
  const user = await newUser();
  await user.put('/api/key');
  await started.jobs.runDue();
  const notices = `select from outbox where recipient = :email and subject like 'A new way%'`;
  assert.equal(await db.query.count(notices, user), 1);
  assertInvalid(await user.delete('/api/account', {}), 'password');

  await db.prisma.user.update({ where: { id: user.id }, data: { passwordHash: '' } });
  assert.equal((await user.delete('/api/key')).body.code, 'last_way_in');
  assert.equal((await user.put('/api/account/email', { email: 'a@example.com' })).status, 202);
  await ageSignIns(started, user, 11);
  assert.equal((await user.delete('/api/account', {})).body.code, 'sign_in_again');
  await ageSignIns(started, user, -11);
  assert.equal((await user.put('/api/account/password', { newPassword: PASSWORD })).status, 204);
  await started.jobs.runDue();
  assert.equal(await db.query.count(notices, user), 2);
  assert.equal((await user.delete('/api/key')).status, 204);
});

test('a notice is not sent once its account has been deleted', async () => {
  const user = await newUser();
  await user.put('/api/key');
  await user.delete('/api/account', { password: PASSWORD });
  await started.jobs.runDue();
  assert.equal(await db.query.count('select from outbox where recipient = :email', user), 0);
});

test('an API token never counts as a recent sign-in', async () => {
  const user = await newUser();
  const { token } = (await user.post('/api/tokens', { name: 'a', scope: 'write' })).body;
  assert.equal((await user.get('/api/recent')).status, 204);
  const reply = await visitor.get('/api/recent', { authorization: `Bearer ${token}` });
  assert.equal(reply.body?.code, 'sign_in_again');
});

test('the first reset of an unconfirmed address removes the ways in that its maker left', async () => {
  const user = await newUser();
  for (const stays of [false, true]) {
    keys.add(user.id);
    await reset(user);
    assert.equal(keys.has(user.id), stays);
  }
});

test('a reset that gives a user their first password is announced as a new way in', async () => {
  const user = await newUser();
  const data = { passwordHash: '', emailVerified: true };
  await db.prisma.user.update({ where: { id: user.id }, data });
  const notices = `select from outbox where recipient = :email and subject like 'A new way%'`;
  for (const _ of ['first', 'second']) {
    await reset(user);
    await started.jobs.runDue();
    assert.equal(await db.query.count(notices, user), 1);
  }
});
