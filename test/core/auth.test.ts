import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { test } from 'node:test';
import { features } from '../../src/app.ts';
import { route } from '../../src/core/http/route.ts';
import { PROJECT_NAME } from '../../src/core/project.ts';
import { findUser } from '../../src/features/accounts/index.ts';
import { clientOf, PASSWORD, startApp, statusOf } from '../support/app.ts';
import { needsRedis } from '../support/stores.ts';

const verifiers = {
  name: 'verifiers',
  routes: [
    route('GET', '/api/one', {
      public: true,
      handler: ({ request }) => request.requireRole('admin'),
    }),
    route('GET', '/api/any', {
      handler: ({ request }) => request.requireAnyRoles('admin', 'user'),
    }),
    route('GET', '/api/admin/inside', { public: true, handler() {} }),
    route('GET', '/api/administrivia', { handler() {} }),
  ],
};
const { app, config, redis, visitor, newUser, signIn, signInAdmin, browser } = await startApp(
  {},
  { features: [...features, verifiers] },
);
const claimsOf = (token) => JSON.parse(Buffer.from(token.split('.')[1], 'base64url'));
const withToken = (token) => clientOf(app, { authorization: `Bearer ${token}` });
const MINUTE = 60_000;

test('a token has five claims and lives an hour, or 15 days', async () => {
  const user = await newUser();
  const { sub, iat, exp, ...rest } = claimsOf(user.token);
  assert.deepEqual([sub, exp - iat, Object.keys(rest)], [user.id, 3600, ['jti', 'aud']]);
  assert.ok(Math.abs(iat - Date.now() / 1000) < 60);
  const remembered = claimsOf((await signIn(user.username, PASSWORD, { rememberMe: true })).token);
  assert.equal(remembered.exp - remembered.iat, 15 * 86_400);
});

test('a token counts only while Redis has its key, which lives as long', needsRedis, async () => {
  const user = await newUser();
  const key = `${PROJECT_NAME}:{${user.id}}:session:${claimsOf(user.token).jti}`;
  assert.ok(Math.abs((await redis.ttl(key)) - 3600) < 30);
  await redis.del(key);
  assert.equal(await statusOf(user), 401);
});

test('forged, expired and differently signed tokens are refused', async () => {
  const claims = claimsOf((await newUser()).token);
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString('base64url');
  const sign = (alg, payload, secret = config.JWT_SECRET) => {
    const text = `${encode({ alg, typ: 'JWT' })}.${encode(payload)}`;
    const signature =
      alg === 'none'
        ? ''
        : createHmac(`sha${alg.slice(2)}`, secret)
            .update(text)
            .digest('base64url');
    return `${text}.${signature}`;
  };
  assert.equal(await statusOf(withToken(sign('HS256', claims))), 200);
  for (const token of [
    sign('HS256', { ...claims, aud: undefined }),
    sign('none', claims),
    sign('HS512', claims),
    sign('HS256', claims, 'another secret'),
    sign('HS256', { ...claims, exp: claims.iat - 1 }),
    sign('HS256', { ...claims, exp: undefined }),
    sign('HS256', { ...claims, jti: '*' }),
    ...['another', '', null, ['another']].map((aud) => sign('HS256', { ...claims, aud })),
    'junk',
  ]) {
    assert.equal(await statusOf(withToken(token)), 401);
  }
});

test('a token holds on an instance with another address', async () => {
  const { token } = await newUser();
  const { DATABASE_URL, REDIS_URL } = config;
  const moved = await startApp({ DATABASE_URL, REDIS_URL, PUBLIC_URL: 'https://app.example' });
  assert.equal(await statusOf(clientOf(moved.app, { authorization: `Bearer ${token}` })), 200);
});

test('a browser in use gets fresh tokens, for 30 days at most', async (t) => {
  const { username } = await newUser();
  const login = await visitor.submit('/login', {
    username,
    password: PASSWORD,
    rememberMe: 'true',
  });
  let [cookie] = login.cookies;
  assert.partialDeepStrictEqual({ ...cookie }, { httpOnly: true, sameSite: 'Lax', path: '/' });
  const start = claimsOf(cookie.value).iat;
  const visit = () => visitor.get('/api/sessions', { cookie: `${cookie.name}=${cookie.value}` });
  assert.deepEqual((await visit()).cookies, []);

  t.mock.timers.enable({ apis: ['Date'], now: start * 1000 });
  for (const endsOnDay of [24, 30, 30]) {
    t.mock.timers.tick(9 * 24 * 60 * MINUTE);
    const reply = await visit();
    assert.equal(reply.status, 200);
    cookie = reply.cookies[0] ?? cookie;
    assert.equal(claimsOf(cookie.value).exp - start, endsOnDay * 86_400);
  }
  t.mock.timers.tick(4 * 24 * 60 * MINUTE);
  assert.equal((await visit()).status, 401);
});

test('a cookie outlives the hour when it is used, and a bearer token does not', async (t) => {
  const user = await newUser();
  const inUse = await browser(user.username);
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() + 50 * MINUTE });
  assert.deepEqual((await user.get('/api/sessions')).cookies, []);
  const [renewed] = (await inUse.get('/api/sessions')).cookies;
  assert.equal(renewed.expires, undefined);
  t.mock.timers.tick(50 * MINUTE);
  assert.equal(await statusOf(clientOf(app, { cookie: `${renewed.name}=${renewed.value}` })), 200);
  assert.equal(await statusOf(user), 401);
});

test('roles are checked on the request, on a route and on a group', async () => {
  const clients = [visitor, await newUser(), await signInAdmin()];
  const statuses = (path) =>
    Promise.all(clients.map(async (each) => (await each.get(path)).status));
  assert.deepEqual(await statuses('/api/one'), [401, 403, 204]);
  assert.deepEqual(await statuses('/api/any'), [401, 204, 204]);
  assert.deepEqual(await statuses('/api/secure/test/admin-role'), [401, 403, 200]);
  assert.deepEqual(await statuses('/api/%61dmin/inside/'), [401, 403, 204]);
  assert.deepEqual(await statuses('/api/administrivia'), [401, 204, 204]);
});

test('another AuthRequest takes over with no other change', async () => {
  let calls = 0;
  const authRequest = async ({ headers, server }) => {
    calls++;
    const user = headers['x-user-id'] && (await findUser(server.services.db, headers['x-user-id']));
    return user ? { user, via: 'other' } : null;
  };
  const user = await newUser('Proxied');
  const other = await startApp({ DATABASE_URL: config.DATABASE_URL }, { authRequest });
  const proxied = clientOf(other.app, { 'x-user-id': user.id });
  assert.equal((await proxied.get('/api/secure/user/info')).body.name, 'Proxied');
  await proxied.get('/icons/logo.svg');
  assert.equal(calls, 1);
  assert.match((await proxied.get('/')).text, /Hello, Proxied/);
  assert.equal((await proxied.get('/api/secure/test/admin-role')).status, 403);
  assert.equal(
    (await proxied.patch('/api/account', {}, { 'sec-fetch-site': 'cross-site' })).status,
    403,
  );
  assert.equal(await statusOf(clientOf(other.app, { authorization: `Bearer ${user.token}` })), 401);
});

test('another site can neither use the cookie nor set it', async () => {
  const user = await newUser();
  const signedIn = await browser(user.username);
  const login = { username: user.username, password: PASSWORD };
  for (const [headers, allowed] of [
    [{ 'sec-fetch-site': 'cross-site' }, false],
    [{ 'sec-fetch-site': 'same-site', origin: config.PUBLIC_URL }, false],
    [{ origin: 'https://other.example' }, false],
    [{ origin: 'null' }, false],
    [{ 'sec-fetch-site': 'same-origin' }, true],
    [{ origin: config.PUBLIC_URL }, true],
    [{ origin: 'http://app.test', host: 'app.test' }, true],
    [{}, true],
  ]) {
    const short = { userName: user.username, pwd: PASSWORD };
    assert.equal((await signedIn.patch('/api/account', {}, headers)).status, allowed ? 200 : 403);
    assert.equal((await visitor.submit('/login', login, headers)).status, allowed ? 303 : 403);
    assert.equal(
      (await visitor.submit('/api/user-login', short, headers)).status,
      allowed ? 200 : 403,
    );
    assert.equal((await user.patch('/api/account', {}, headers)).status, 200);
  }
});

test('an https PUBLIC_URL makes the cookie Secure', async () => {
  const secure = await startApp({ PUBLIC_URL: 'https://app.example' });
  const reply = await secure.visitor.post('/api/user-login', { userName: 'jen', pwd: 'welcome' });
  assert.deepEqual(
    reply.cookies.map(({ name, secure }) => [name.slice(0, 7), secure]),
    Array(2).fill(['__Host-', true]),
  );
  assert.ok(reply.headers['strict-transport-security']);
});
