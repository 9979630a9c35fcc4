import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { readConfig } from '../../src/config.ts';
import { recordMode, refuseImpliedDemo } from '../../src/core/server/demo-guard.ts';
import { hashPassword } from '../../src/features/accounts/passwords/hashing.ts';
import { clientOf, PASSWORD, startApp, statusOf } from '../support/app.ts';
import { lastLinkTo } from '../support/sign-ins.ts';

const JWT_SECRET = 'x'.repeat(32);
const COMPOSE = {
  COMPOSE_ADDRESS: '127.0.0.1:3000',
  HOST: '0.0.0.0',
  DATABASE_URL: 'postgres://app:app@postgres:5432/app',
  REDIS_URL: 'redis://:app@redis:6379',
};
const auto = (settings) => readConfig({ DEMO: 'auto', JWT_SECRET, ...settings });

test('without DEMO, it is the demo only while nothing points to production', () => {
  for (const local of [
    {},
    COMPOSE,
    { NODE_ENV: 'development', PUBLIC_URL: 'http://localhost:3000/desk' },
    { DATABASE_URL: 'postgres://me@[::1]/mine' },
    { DATABASE_URL: 'postgres://me@/mine?host=/run/postgresql' },
  ])
    assert.equal(auto(local).DEMO, true, JSON.stringify(local));
  assert.equal(auto(COMPOSE).PUBLIC_URL, 'http://localhost:3000');

  const base = { PUBLIC_URL: 'http://localhost', DATABASE_URL: 'postgres://localhost/mine' };
  for (const sign of [
    { PUBLIC_URL: 'https://app.example' },
    { PUBLIC_URL: 'http://192.168.1.5' },
    { HOST: '0.0.0.0' },
    { COMPOSE_ADDRESS: '0.0.0.0:8080' },
    { ADMIN_EMAIL: 'you@example.com' },
    { DATABASE_URL: 'postgres://postgres/app' },
    { DATABASE_URL: 'postgres://localhost/app?host=db.example' },
    { COMPOSE_ADDRESS: '127.0.0.1:8080', DATABASE_URL: 'postgres://db.example/app' },
    { NODE_ENV: 'production' },
    { NODE_ENV: 'staging' },
  ]) {
    assert.equal(auto({ ...base, ...sign }).DEMO, false, JSON.stringify(sign));
    assert.equal(auto({ ...base, ...sign, DEMO: 'true' }).DEMO, true);
  }
});

test('outside the demo, a setting for which only the demo has a default stops the start', async () => {
  const live = { PUBLIC_URL: 'https://app.example' };
  for (const [settings, line] of [
    [{ ADMIN_EMAIL: 'a@b' }, /PUBLIC_URL must be set.*because a first administrator/],
    [{ ...live, NODE_ENV: 'production' }, /DATABASE_URL is required/],
    [{ ...live, ...COMPOSE }, /POSTGRES_PASSWORD.*REDIS_PASSWORD/],
  ])
    assert.throws(() => auto(settings), line);
  for (const ADMIN_PASSWORD of ['Password1!', 'administrator1', 'short']) {
    const first = { DEMO: 'false', ADMIN_EMAIL: 'root@example.com', ADMIN_PASSWORD };
    await assert.rejects(startApp(first), /Bad setting: ADMIN_PASSWORD/);
  }
});

test('an implied demo answers nobody who comes through a proxy, or by another name', {
  skip: Boolean(process.env.TEST_PROXY_PORT),
}, async () => {
  const { app, visitor } = await startApp({ DEMO: 'auto' });
  assert.equal((await visitor.get('/login')).status, 200);
  for (const headers of [
    { 'x-forwarded-for': '127.0.0.1' },
    { 'x-forwarded-proto': 'https' },
    { 'x-real-ip': '192.0.2.1' },
    { forwarded: 'for=192.0.2.1' },
    { via: '1.1 proxy' },
    { host: 'app.example' },
  ]) {
    for (const path of ['/login', '/api/sessions', '/icons/logo.svg']) {
      const { status, text } = await visitor.get(path, headers);
      assert.deepEqual([status, /Set DEMO=/.test(text)], [403, true], JSON.stringify(headers));
    }
  }
  assert.equal((await app.inject({ url: '/', remoteAddress: '192.0.2.1' })).statusCode, 403);
  const asked = await startApp({ DEMO: 'true' });
  assert.equal((await asked.visitor.get('/', { 'x-forwarded-for': '192.0.2.1' })).status, 200);
});

test('a database that has left the demo goes back only with DEMO=true', async () => {
  const started = await startApp({ DEMO: 'auto' });
  async function startAs(changes) {
    const services = { ...started, config: { ...started.config, ...changes } };
    await refuseImpliedDemo(services);
    await recordMode(services);
  }
  await startAs({});
  await startAs({ DEMO: false, isDemoImplied: false });
  await assert.rejects(startAs({}), /has served outside the demo/);
  await startAs({ isDemoImplied: false });
  await startAs({});
});

test('the migration tells a database of production from one of the demo', async () => {
  const first = { ADMIN_EMAIL: 'root@example.com', ADMIN_PASSWORD: PASSWORD };
  const step = readFileSync('migrations/V9.23__accounts_guards.sql', 'utf8').split('\n\n').at(-1);
  for (const [settings, rows] of [
    [{}, 0],
    [first, 1],
    [{ ...first, DEMO: 'false' }, 1],
  ])
    assert.equal(await (await startApp(settings)).db.query.execute(step), rows);
});

test('a password that is long enough as typed does not count as short once composed', async () => {
  const { visitor, signIn } = await startApp({ DEMO: 'false' });
  const user = { name: 'A', email: 'a@example.com', password: 'rừngbiế'.normalize('NFD') };
  assert.equal((await visitor.post('/api/auth/register', user)).status, 201);
  assert.equal((await signIn(user.email, user.password.normalize())).email, user.email);
});

test('leaving the demo ends each short password, with its sessions, tokens and links', async () => {
  const demo = await startApp();
  const register = (email) =>
    demo.visitor.post('/api/auth/register', { name: 'Test', email, password: 'test' });
  assert.equal((await register('test@localhost')).status, 201);
  const form = { name: 'Test', email: 'form@localhost', password: 'test' };
  assert.equal((await demo.visitor.submit('/register', form)).status, 303);
  const [changed, strong, unmarked] = await Promise.all([1, 2, 3].map(() => demo.newUser()));
  await changed.put('/api/account/password', { currentPassword: PASSWORD, newPassword: 'abcd' });
  // As formats 1 and 2 stored it.
  const data = { passwordHash: await hashPassword('abcd') };
  await demo.db.prisma.user.update({ where: { id: unmarked.id }, data });
  const { token } = (await changed.post('/api/tokens', { name: 'a', scope: 'read' })).body;
  await demo.visitor.post('/api/auth/forgot-password', strong);
  const link = await lastLinkTo(demo, strong.email);

  const live = await startApp({ DEMO: 'false', DATABASE_URL: demo.config.DATABASE_URL });
  for (const [login, password] of [
    ['test@localhost', 'test'],
    ['form@localhost', 'test'],
    [changed.username, 'abcd'],
    [unmarked.username, 'abcd'],
    ['admin', 'admin'],
  ])
    await assert.rejects(live.signIn(login, password), /wrong_credentials/, login);
  assert.deepEqual([await statusOf(changed), await statusOf(unmarked)], [401, 401]);
  const program = clientOf(live.app, { authorization: `Bearer ${token}` });
  assert.equal((await program.get('/api/secure/user/info')).status, 401);
  const reset = { token: link, password: PASSWORD };
  assert.equal((await live.visitor.post('/api/auth/reset-password', reset)).status, 422);
  assert.equal(await statusOf(await live.signIn(strong.username)), 200);
});
