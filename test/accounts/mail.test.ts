import assert from 'node:assert/strict';
import { test } from 'node:test';
import { freePort } from '../../scripts/embedded/system.ts';
import { features } from '../../src/app.ts';
import { route } from '../../src/core/http/route.ts';
import { assertInvalid, clientOf, PASSWORD, startApp, statusOf } from '../support/app.ts';
import { startSmtp } from '../support/smtp.ts';
import { sql } from '../support/stores.ts';

const inbox = [];
const settings = {
  SMTP_URL: await startSmtp((mail) => inbox.push(mail)),
  MAIL_FROM: 'App <app@example.com>',
  PUBLIC_URL: 'https://app.example',
};
const strict = {
  name: 'strict',
  routes: [route('GET', '/api/strict', { verified: true, handler() {} })],
};
const { app, config, db, jobs, visitor, newUser, signIn } = await startApp(settings, {
  features: [...features, strict],
});

async function lastMailTo(address) {
  await jobs.runDue();
  return inbox.findLast(({ to }) => to === address);
}
const forgot = (email, client = visitor) =>
  client.post('/api/auth/forgot-password', { email }, { host: 'other.example' });
const reset = (token, password = 'a new password') =>
  visitor.post('/api/auth/reset-password', { token, password });
const verify = (token) => visitor.post('/api/auth/verify-email', { token });

async function resetTokenOf({ email }) {
  await jobs.runDue();
  await forgot(email);
  return (await lastMailTo(email)).token;
}

test('a reset link uses PUBLIC_URL, is stored hashed, works once and ends every sign-in', async () => {
  const user = await newUser();
  const apiToken = (await user.post('/api/tokens', { name: 'a', scope: 'read' })).body.token;
  const token = await resetTokenOf(user);
  const { link, head } = await lastMailTo(user.email);
  assert.equal(link, `https://app.example/reset-password?token=${token}`);
  assert.match(head, /^From: App <app@example.com>/m);
  const stored = 'select t::text from mail_links t union all select t::text from public_jobs.job t';
  assert.ok(!JSON.stringify(await sql(config.DATABASE_URL, stored)).includes(token));

  assert.match((await visitor.get(link)).text, /name="password"/);
  assertInvalid(await reset(token, 'x'), 'password');
  assertInvalid(await verify(token), 'token');
  const twice = await Promise.all([reset(token), reset(token)]);
  assert.deepEqual(twice.map(({ status }) => status).sort(), [204, 422]);
  assert.equal(await statusOf(user), 401);
  assert.equal(await statusOf(clientOf(app, { authorization: `Bearer ${apiToken}` })), 401);
  assert.equal((await signIn(user.username, 'a new password')).emailVerified, true);
});

test('a link dies with time, with a newer one, and with a password change', async () => {
  const user = await newUser();
  for (const kill of [
    () =>
      sql(
        config.DATABASE_URL,
        `update mail_links set expires_at = expires_at - interval '61 minutes'`,
      ),
    () => resetTokenOf(user),
    () => user.put('/api/account/password', { currentPassword: PASSWORD, newPassword: PASSWORD }),
  ]) {
    const token = await resetTokenOf(user);
    await kill();
    assertInvalid(await reset(token), 'token');
  }
});

test('a mail that has been overtaken is not sent', async () => {
  const lock = ({ id }) => db.prisma.user.update({ where: { id }, data: { status: 'locked' } });
  const change = (user, email) => user.put('/api/account/email', { email, password: PASSWORD });
  for (const [name, prepare] of Object.entries({
    'a reset': async (user) => reset.bind(null, await resetTokenOf(user)),
    'a deleted account': (user) => () => user.delete('/api/account', { password: PASSWORD }),
    'a lock': (user) => () => lock(user),
  })) {
    const user = await newUser();
    const overtake = await prepare(user);
    await jobs.runDue();
    const sent = inbox.length;
    await change(user, 'late@example.com');
    await user.post('/api/account/email/verification');
    await overtake();
    await jobs.runDue();
    assert.equal(inbox.length, sent, name);
  }

  const user = await newUser();
  await change(user, 'moving@example.com');
  const { token } = await lastMailTo('moving@example.com');
  await forgot(user.email);
  await verify(token);
  await jobs.runDue();
  assert.ok(!inbox.some(({ to, link }) => to === user.email && link?.includes('reset')));
});

test('the answer does not tell whether an address is known', async () => {
  const [known, unknown] = [await forgot('jen@localhost'), await forgot('nobody@example.com')];
  assert.deepEqual([known.status, known.text], [202, '']);
  assert.deepEqual([unknown.status, unknown.text], [202, '']);
  assert.equal(await lastMailTo('nobody@example.com'), undefined);
});

test('an unverified user signs in, and a route may ask for a verified one', async () => {
  const user = await newUser();
  await jobs.runDue();
  await user.patch('/api/account', { language: 'vi' });
  assert.equal((await user.get('/api/strict')).body.code, 'unverified');
  assert.equal((await user.post('/api/account/email/verification')).status, 202);
  const { token, text } = await lastMailTo(user.email);
  assert.match(text, /xác nhận/);
  assertInvalid(await reset(token), 'token');
  assert.equal((await verify(token)).status, 204);
  assert.equal((await user.get('/api/strict')).status, 204);
  assertInvalid(await verify(token), 'token');
});

test('a new address needs the password and a confirmation, and the old one is told', async () => {
  const user = await newUser();
  const oldReset = await resetTokenOf(user);
  const change = (email, password) => user.put('/api/account/email', { email, password });
  const address = async () => (await user.get('/api/secure/user/info')).body.email;
  assertInvalid(await change('new@example.com', 'wrong'), 'password');
  assertInvalid(await change('a@example.com\r\nBcc: b@example.com', PASSWORD), 'email');
  assert.equal((await change('JEN@localhost', PASSWORD)).status, 409);
  assert.equal((await change('new@example.com', PASSWORD)).status, 202);
  assert.equal(await address(), user.email);

  await verify((await lastMailTo('new@example.com')).token);
  assert.equal(await address(), 'new@example.com');
  assert.match((await lastMailTo(user.email)).text, /new@example.com/);
  assertInvalid(await reset(oldReset), 'token');
});

test('without mail, or with its server down, registration still works', async () => {
  const down = await startApp({ ...settings, SMTP_URL: `smtp://127.0.0.1:${await freePort()}` });
  assert.equal((await forgot((await down.newUser()).email, down.visitor)).status, 202);

  const none = await startApp({ DEMO: 'false' });
  const user = await none.newUser();
  assert.match((await none.visitor.get('/forgot-password')).text, /unavailable/);
  assert.equal((await forgot(user.email, none.visitor)).body.code, 'mail_unavailable');
});
