import assert from 'node:assert/strict';
import { globSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { buildApp } from '../src/app.ts';
import { startApp, strict } from './support/app.ts';
import { addOneOfEach, idsIn, MARK, routesOf, rowsOf, send } from './support/probes.ts';

// Opening a route to visitors takes two edits: `public: true` there, and a line here or in
// test/FEATURE/public-routes.txt.
// A feature's line names it in a comment, so that removing the feature leaves no path open.
const OPEN_TO_VISITORS = [
  'GET /',
  'POST /language',
  'GET /health/live',
  'GET /health/ready',
  'GET /openapi.json',
  'GET /robots.txt',
  'GET /sitemap.xml',
  'GET /sitemap-:file.xml',
  'GET /u/:username', // with bookmarks
  'GET /api/u/:username', // with bookmarks
  'GET /invitations/accept', // with teams
  'POST /login/passkey/options', // with passkeys
  'POST /login/passkey', // with passkeys
  'GET /login/code', // with two-factor
  'POST /login/code', // with two-factor
  'GET /auth/oidc', // with oidc
  'GET /auth/oidc/callback', // with oidc
  'GET /login',
  'POST /login',
  'GET /register',
  'POST /register',
  'POST /logout',
  'POST /api/auth/register',
  'POST /api/auth/generate-token',
  'GET /forgot-password',
  'POST /forgot-password',
  'GET /reset-password',
  'POST /reset-password',
  'GET /verify-email',
  'POST /verify-email',
  'POST /api/auth/forgot-password',
  'POST /api/auth/reset-password',
  'POST /api/auth/verify-email',
  'POST /api/user-login',
  'POST /api/user-logoff',
  ...globSync('test/*/public-routes.txt').flatMap((path) =>
    readFileSync(path, 'utf8').split(/\r?\n/),
  ),
];

const { app, config, visitor, signIn, newUser } = await startApp();
const [john, stranger] = [await signIn('john', 'welcome'), await newUser()];
const routes = routesOf(app);
const nameOf = ({ method, path }) => `${method} ${path}`;
await addOneOfEach(app, john);

test('a visitor is turned away from every route that is not listed here', async () => {
  const open = [];
  for (const route of routes) {
    const { status, headers, body } = await send(visitor, route, john.id);
    const sentToSignIn = status === 303 && headers.location.startsWith('/login') && !route.public;
    if (!(sentToSignIn || (status === 401 && body))) open.push(nameOf(route));
  }
  assert.deepEqual(
    open.filter((name) => !OPEN_TO_VISITORS.includes(name)),
    [],
  );
  assert.ok(open.includes('GET /login'));
});

test('every route with "admin" in its path refuses other users', async () => {
  const forAdmins = routes.filter(({ path }) => /admin/.test(path));
  assert.ok(forAdmins.length > 0);
  for (const route of forAdmins) {
    assert.equal((await send(stranger, route, john.id)).status, 403, nameOf(route));
  }
});

test("no route finds or changes another user's records", async () => {
  const before = await rowsOf(config, john.id);
  const [session] = (await john.get('/api/sessions')).body.items;
  const ids = [john.id, session.id, 'not-an-id', ...idsIn(before)];

  for (const route of routes.filter(({ path, teamOnly }) => !/admin/.test(path) && !teamOnly)) {
    if (route.path.includes(':id')) {
      for (const id of ids)
        assert.equal((await send(stranger, route, id)).status, 404, nameOf(route));
    } else if (route.method === 'GET' && !route.stream) {
      // Under any other name, a parameter may be an id too, and a reply may repeat it.
      for (const given of route.path.includes(':') ? ids : ['x']) {
        const { text } = await send(stranger, route, given);
        const leaked = [...ids, MARK].filter((each) => each !== given && text.includes(each));
        assert.deepEqual(leaked, [], nameOf(route));
      }
    } else if (route.path.includes(':')) {
      for (const id of ids) await send(stranger, route, id);
    }
  }
  assert.deepEqual(await rowsOf(config, john.id), before);
  assert.equal((await john.get('/api/sessions')).status, 200);
});

test('a route added straight to Fastify is closed too, and is probed here', async () => {
  const plugin = async (scope) => void scope.get('/forgotten', () => 'secret');
  const other = await buildApp(app.services, {
    ...strict,
    features: [{ name: 'plain', routes: [], plugin }],
  });
  assert.equal((await other.inject('/forgotten')).statusCode, 401);
  assert.ok(routesOf(other).map(nameOf).includes('GET /forgotten'));
  await other.close();
});
