import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { PROJECT_NAME } from '../../src/core/project.ts';
import { assertInvalid, PASSWORD, startApp } from '../support/app.ts';
import { lastLinkTo } from '../support/sign-ins.ts';

const started = await startApp({ PUBLIC_URL: 'http://quillfeather.test' });
const { config, visitor, newUser, browser } = started;
const startWith = (settings) => startApp({ DATABASE_URL: config.DATABASE_URL, ...settings });
const person = (password) => ({
  name: 'Đặng Marigold',
  email: `${randomUUID()}@example.com`,
  password,
});

for (const REGISTRATION of ['invite', 'closed']) {
  test(`with REGISTRATION=${REGISTRATION}, nobody gets an account by themselves`, async () => {
    const { visitor, db } = await startWith({ REGISTRATION });
    const before = await db.prisma.user.count();
    const reply = await visitor.post('/api/auth/register', person(PASSWORD));
    assert.deepEqual([reply.status, reply.body.code], [403, 'registration_closed']);
    assert.equal((await visitor.submit('/register', person(PASSWORD))).status, 403);
    assert.equal((await visitor.get('/register')).status, 403);
    const madeUp = await visitor.post('/api/auth/register', {
      ...person(PASSWORD),
      invitation: 'made-up',
    });
    assert.equal(madeUp.status, REGISTRATION === 'invite' ? 422 : 403);
    assert.equal(await db.prisma.user.count(), before);
    for (const path of ['/', '/login'])
      assert.doesNotMatch((await visitor.get(path)).text, /href="\/register"/);
  });
}

test('forms refuse a password that is common or made of names', async () => {
  const weak = [
    'password',
    'Sunshine2024!',
    'P@ssw0rd',
    '12345678',
    'dangmarigold',
    'Quillfeather#1',
    'admin-marigold',
    'Marigold-Dang-77',
    `${PROJECT_NAME}${PROJECT_NAME}1`,
  ];
  for (const password of weak)
    assert.equal((await visitor.submit('/register', person(password))).status, 422, password);
  for (const password of [
    PASSWORD,
    'marigold by the old mill',
    '8306-1947-5521-7730',
    'k9$Dang%x2#7!4_q0',
  ])
    assert.equal((await visitor.submit('/register', person(password))).status, 303, password);

  const user = await newUser();
  const change = { currentPassword: PASSWORD, newPassword: 'password' };
  assert.match(
    (await (await browser(user.username)).submit('/account/password', change)).text,
    /most common/,
  );
  await visitor.post('/api/auth/forgot-password', user);
  const token = await lastLinkTo(started, user.email);
  assert.match(
    (await visitor.submit('/reset-password', { token, password: user.email })).text,
    /your name/,
  );
  assert.equal(
    (await visitor.submit('/reset-password', { token, password: PASSWORD })).status,
    303,
  );
});

test('the API refuses those too, and they use up no limit', async () => {
  const limited = await startWith({ RATE_LIMIT: 'true' });
  const same = person('password');
  for (let tries = 0; tries < 25; tries++)
    assertInvalid(await limited.visitor.post('/api/auth/register', same), 'password');
  const register = (more) =>
    limited.visitor.post('/api/auth/register', { ...same, password: PASSWORD, ...more });
  for (let tries = 0; tries < 6; tries++)
    assert.equal((await register({ username: 'john' })).status, 409);
  assert.equal((await register()).status, 201);
  const change = { currentPassword: PASSWORD, newPassword: 'password' };
  assertInvalid(await (await newUser()).put('/api/account/password', change), 'newPassword');
});

test('only the demo takes a password in the URL, and has the sample routes', async () => {
  const first = { ADMIN_EMAIL: 'first@example.com', ADMIN_PASSWORD: PASSWORD };
  for (const [DEMO, inUrl, sample] of [
    ['true', 200, 200],
    ['false', 422, 404],
  ]) {
    const { visitor, signIn } = await startApp({ ...first, DEMO });
    const login = { userName: first.ADMIN_EMAIL, pwd: PASSWORD };
    assert.equal(
      (await visitor.post(`/api/user-login?${new URLSearchParams(login)}`)).status,
      inUrl,
    );
    assert.equal((await visitor.post('/api/user-login', login)).status, 200);
    assert.equal((await visitor.post('/api/user-login?code=123456', login)).status, 422);
    const admin = await signIn(first.ADMIN_EMAIL);
    for (const path of ['/api/secure/test/admin-role', '/api/secure/user/info-with-executor'])
      assert.equal((await admin.get(path)).status, sample, path);
  }
});
