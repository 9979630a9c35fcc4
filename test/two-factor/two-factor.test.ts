import assert from 'node:assert/strict';
import { test } from 'node:test';
import { warnOfLostKey } from '../../src/features/two-factor/factor.ts';
import { assertInvalid, clientOf, startApp, statusOf } from '../support/app.ts';
import { ageSignIns, confirmAddress, lastLinkTo } from '../support/sign-ins.ts';
import { scratchFolder, sql } from '../support/stores.ts';
import { codeOf, enrolled, halfSignIn, KEY, PATH, password, tryCode } from './support.ts';

const started = await startApp({ ...KEY, REDIS_URL: 'none' });
const { db, config, visitor, newUser, signIn, signInAdmin } = started;
const another = (settings) =>
  startApp({ DATABASE_URL: config.DATABASE_URL, REDIS_URL: 'none', ...settings });

const gets = async (user, code, where = started) => (await tryCode(where, user, code)).status;
const activityOf = async (user) => (await user.get('/api/account/activity')).body.items;

async function mailsTo({ email }) {
  await started.jobs.runDue();
  const query = 'select subject from outbox where recipient = $1';
  return (await sql(config.DATABASE_URL, query, [email])).map(({ subject }) => subject).join();
}

async function reset(user) {
  await visitor.post('/api/auth/forgot-password', user);
  const token = await lastLinkTo(started, user.email);
  assert.equal((await visitor.post('/api/auth/reset-password', { token, password })).status, 204);
}

test('it is on only once confirmed, which ends other sign-ins, and off again with both factors', async () => {
  const user = await newUser();
  assertInvalid(await user.post(PATH, { password: 'wrong' }), 'password');
  const begun = await user.post(PATH, { password });
  const { secret, uri } = begun.body;
  assert.match(secret, /^[A-Z2-7]{32}$/);
  assert.match(uri, new RegExp(`^otpauth://totp/.+:${user.username}\\?.*secret=${secret}`));
  const other = await signIn(user.username);
  assert.equal((await other.get('/account/two-factor/confirm')).status, 303);
  assert.equal((await user.get('/account/two-factor/confirm')).status, 200);

  assertInvalid(await user.post(`${PATH}/confirm`, { code: codeOf(secret, 5) }), 'code');
  const confirmed = await user.post(`${PATH}/confirm`, { code: codeOf(secret) });
  for (const { headers } of [begun, confirmed]) assert.equal(headers['cache-control'], 'no-store');
  assert.deepEqual([await statusOf(user), await statusOf(other)], [200, 401]);
  assert.equal((await tryCode(started, user)).body.code, 'second_factor_required');
  assert.equal((await user.post(PATH, { password })).body.code, 'two_factor_is_on');
  assert.equal((await user.post(`${PATH}/confirm`, { code: codeOf(secret) })).status, 409);
  assert.equal((await user.get('/account/two-factor/confirm')).status, 303);

  const code = codeOf(secret, 1);
  assertInvalid(await user.delete(PATH, { password }), 'code');
  assertInvalid(await user.delete(PATH, { password, code: 'wrong' }), 'code');
  assertInvalid(await user.delete(PATH, { password: 'wrong', code }), 'password');
  const half = await halfSignIn(started, user);
  assert.equal((await user.delete(PATH, { password, code })).status, 204);
  assert.equal((await half.submit('/login/code', { code })).status, 401);
  assert.equal(await gets(user), 200);
  assert.equal((await user.post(`${PATH}/confirm`, { code })).body.code, 'setup_expired');

  const actions = (await activityOf(user)).map(({ action }) => action);
  for (const action of ['two_factor_enabled', 'two_factor_disabled', 'code_failed'])
    assert.ok(actions.includes(action), action);
  for (const subject of [/is on for/, /is off for/]) assert.match(await mailsTo(user), subject);
});

test('a step works once, the confirming one too, and a clock may be one step off', async (t) => {
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() });
  const user = await enrolled(started);
  assert.equal(await gets(user, user.first), 401);
  t.mock.timers.tick(5 * 30_000);
  const answers = [];
  for (const steps of [-2, 2, -1, -1, 1, 0])
    answers.push(await gets(user, codeOf(user.secret, steps).replace(/.../, '$& ')));
  assert.deepEqual(answers, [401, 401, 200, 401, 200, 401]);
});

test('of a race with one code, across instances, one wins', async () => {
  const second = await another(KEY);
  const user = await enrolled(started);
  for (const code of [codeOf(user.secret, 1), user.recoveryCodes[0]]) {
    const race = [started, second, started, second].map((where) => gets(user, code, where));
    assert.deepEqual((await Promise.all(race)).sort(), [200, 401, 401, 401]);
  }
});

test('recovery codes work once however they are typed, are counted, and can be replaced', async () => {
  const [user, stranger] = [await enrolled(started), await enrolled(started)];
  const [one, two, three, four] = user.recoveryCodes;
  assert.equal(new Set(user.recoveryCodes).size, 10);
  assert.equal(await gets(stranger, one), 401);
  assert.equal(await gets(user, ` ${one.toUpperCase().replaceAll('-', ' ')} `), 200);
  assert.equal(await gets(user, one), 401);
  assert.equal(await gets(user, two.replaceAll('-', '').replaceAll('0', 'O')), 200);
  assert.deepEqual((await user.get(PATH)).body, { enabled: true, recoveryCodesLeft: 8 });

  assertInvalid(await user.post(`${PATH}/recovery-codes`, { password, code: one }), 'code');
  const renewed = await user.post(`${PATH}/recovery-codes`, { password, code: three });
  assert.equal(renewed.headers['cache-control'], 'no-store');
  assert.equal(await gets(user, four), 401);
  assert.equal(await gets(user, renewed.body.recoveryCodes[0]), 200);
  assert.match(await mailsTo(user), /New recovery codes/);
});

test('neither the database nor the export has a secret, and one opens only for its user', async () => {
  const [user, thief] = [await enrolled(started), await enrolled(started)];
  const stored = await db.prisma.twoFactor.findUnique({ where: { userId: user.id } });
  const exported = await user.get('/api/account/export');
  assert.equal(exported.body['two-factor'][0].recoveryCodesLeft, 10);
  for (const secret of [user.secret, ...user.recoveryCodes])
    assert.ok(!(JSON.stringify(stored) + exported.text).includes(secret));
  for (const kept of [stored.sealedSecret, ...stored.recoveryHashes])
    assert.ok(!exported.text.includes(kept));

  const { userId, ...data } = await db.prisma.twoFactor.findUnique({ where: { userId: thief.id } });
  await db.prisma.twoFactor.update({ where: { userId: user.id }, data });
  assert.equal(await gets(user, codeOf(thief.secret, 1)), 401);
  assert.equal(await gets(user, thief.recoveryCodes[0]), 401);
});

test('with no key nobody enrols, and with none or another only recovery codes let a user in', async () => {
  const user = await enrolled(started);
  const without = await another({ DEMO: 'false' });
  for (const where of [without, await another({ ENCRYPTION_KEY: 'x'.repeat(32) })]) {
    assert.equal(await gets(user, undefined, where), 401);
    assert.equal(await gets(user, codeOf(user.secret, 1), where), 401);
    const half = await halfSignIn(where, user);
    assert.match((await half.get('/login/code')).text, /Use a recovery code/);
    assert.equal(await gets(user, user.recoveryCodes.pop(), where), 200);
    assert.match(await warnOfLostKey(where), /^ENCRYPTION_KEY/);
  }
  const newcomer = await without.newUser();
  assert.equal((await newcomer.post(PATH, { password })).body.code, 'no_encryption_key');
  assert.match((await newcomer.get('/account/two-factor')).text, /has no ENCRYPTION_KEY/);
  await assert.rejects(another({ ENCRYPTION_KEY: 'short' }), /ENCRYPTION_KEY must be 32 bytes/);
});

test('demo mode generates a key and keeps it', async () => {
  const settings = { DATA_DIR: scratchFolder() };
  const user = await enrolled(await another(settings));
  assert.equal(await gets(user, codeOf(user.secret, 1), await another(settings)), 200);
});

test('an unconfirmed secret expires, and dies with a new password', async () => {
  for (const end of [
    () => db.prisma.twoFactorSetup.updateMany({ data: { expiresAt: new Date() } }),
    (user) =>
      user.put('/api/account/password', { currentPassword: password, newPassword: password }),
    reset,
  ]) {
    const user = await newUser();
    const { secret } = (await user.post(PATH, { password })).body;
    await end(user);
    const fresh = await signIn(user.username);
    const late = await fresh.post(`${PATH}/confirm`, { code: codeOf(secret) });
    assert.equal(late.body.code, 'setup_expired', String(end));
  }
});

test('a reset leaves it on, unless it is from before the address was confirmed', async () => {
  for (const confirmsFirst of [false, true]) {
    const squatted = await enrolled(started);
    if (confirmsFirst) await confirmAddress(started, squatted);
    await reset(squatted);
    assert.equal(await gets(squatted), 200);
  }
  const holder = await newUser();
  await confirmAddress(started, holder);
  const user = await enrolled({ newUser: () => holder });
  await reset(user);
  assert.deepEqual([await gets(user), await gets(user, codeOf(user.secret, 1))], [401, 200]);
});

test('wrong codes are limited when confirming and removing too', async () => {
  const limited = await another({ ...KEY, RATE_LIMIT: 'true' });
  const newcomer = await limited.newUser();
  const { secret } = (await newcomer.post(PATH, { password })).body;
  const user = await enrolled(limited);
  for (const [attempt, right] of [
    [(code) => newcomer.post(`${PATH}/confirm`, { code }), codeOf(secret)],
    [(code) => user.delete(PATH, { password, code }), user.recoveryCodes[0]],
  ]) {
    for (let guess = 0; guess < 10; guess++) assertInvalid(await attempt('wrong'), 'code');
    assert.equal((await attempt(right)).status, 429);
  }
  assert.equal(await gets(user, user.recoveryCodes[0], limited), 429);
});

test('a user without a password enrols and removes it after a recent sign-in', async () => {
  const user = await newUser();
  await db.prisma.user.update({ where: { id: user.id }, data: { passwordHash: '' } });
  const { secret } = (await user.post(PATH, {})).body;
  const { recoveryCodes } = (await user.post(`${PATH}/confirm`, { code: codeOf(secret) })).body;
  await ageSignIns(started, user, 11);
  assert.equal((await user.delete(PATH, { code: recoveryCodes[0] })).body.code, 'sign_in_again');
  assert.equal((await user.post(PATH, {})).body.code, 'sign_in_again');
  await ageSignIns(started, user, -11);
  assert.equal((await user.delete(PATH, { code: recoveryCodes[0] })).status, 204);
});

test('signing in again asks for the code, and leads back', async () => {
  const user = await enrolled(started);
  const login = { userName: user.username, pwd: password, code: user.recoveryCodes[0] };
  const [session] = (await visitor.post('/api/user-login', login)).cookies;
  const cookie = `${session.name}=${session.value}`;
  const old = clientOf(started.app, { cookie });
  const page = '/login/code?next=%2Faccount';
  assert.equal((await old.get(page)).headers.location, '/login?again=true&next=%2Faccount');

  const half = await halfSignIn({ ...started, visitor: old }, user);
  const both = { cookie: `${cookie}; ${half.name}=${half.value}` };
  assert.equal((await old.get(page, both)).status, 200);
  const finished = await old.submit(page, { code: user.recoveryCodes[1] }, both);
  assert.equal(finished.headers.location, '/account');
  assert.equal(await statusOf(old), 401);
});

test("an administrator takes off another user's, which is logged and mailed", async () => {
  const [user, admin] = [await enrolled(started), await signInAdmin()];
  const pathOf = ({ id }) => `/api/admin/users/${id}/two-factor`;
  assert.equal((await admin.get(pathOf(user))).body.enabled, true);
  assert.equal((await admin.delete(pathOf(admin))).body.code, 'own_two_factor');
  await ageSignIns(started, admin, 11);
  assert.equal((await admin.delete(pathOf(user))).body.code, 'sign_in_again');
  await ageSignIns(started, admin, -11);
  assert.equal((await admin.delete(pathOf(user))).status, 204);
  assert.equal((await admin.delete(pathOf(user))).body.code, 'two_factor_is_off');

  assert.equal(await statusOf(user), 401);
  const entries = await activityOf(await signIn(user.username));
  assert.equal(entries.find(({ action }) => action === 'two_factor_disabled').actorId, admin.id);
  assert.match(await mailsTo(user), /An administrator switched off/);
});
