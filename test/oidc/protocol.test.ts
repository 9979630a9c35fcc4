import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseSettings } from '../../src/config.ts';
import { cleanUp } from '../../src/features/oidc/flows.ts';
import { OidcSettings } from '../../src/features/oidc/settings.ts';
import { startApp } from '../support/app.ts';
import { now } from './fake-provider.ts';
import { assertRefused, newBrowser, someone, startWithProvider } from './support.ts';

const lines = [];
const logStream = { write: (line) => lines.push(line) };
const started = await startWithProvider(
  { REGISTRATION: 'open', LOG_LEVEL: 'trace' },
  { logStream },
);
const { app, db, config, provider, enter, leave, newUser, withPassword } = started;
const DISCOVERY = '/.well-known/openid-configuration';
const failures = () =>
  db.query.count(`select from account_activity where key like '%_failed' and detail = 'oidc'`);

test('an answer that is wrong in any one part signs nobody in, and is logged', async () => {
  const sub = someone();
  assert.ok((await enter({ sub })).user);
  const wrongClaims = {
    iss: [undefined, 'https://other.example', `${provider.settings.OIDC_ISSUER}/`],
    aud: [undefined, 'other', ['other'], ['the-app', 'other']],
    azp: ['other'],
    exp: [undefined, 'soon', now() - 120],
    iat: [undefined, 'now', now() + 3600, now() - 3600],
    nbf: [now() + 3600],
    auth_time: ['now', now() + 3600],
    nonce: [undefined, 'other'],
  };
  for (const wrong of [
    ...Object.entries(wrongClaims).flatMap(([name, values]) =>
      values.map((value) => ({ claims: { [name]: value } })),
    ),
    ...[undefined, '', 7, 'a\0b', 'a\ud800', 'x'.repeat(256)].map((sub) => ({ sub })),
    { isForged: true },
    { alg: 'none' },
    { alg: 'HS256' },
    { tokens: { id_token: undefined } },
    { tokens: { id_token: 'no token' } },
    { userinfo: { sub: 'other' } },
    { challenge: 'of another flow' },
    { query: { code: 'made up' } },
    { query: { iss: 'https://other.example' } },
  ]) {
    const before = await failures();
    const { reply, user } = await enter({ sub, ...wrong });
    assert.deepEqual([reply.status, user], [400, null], JSON.stringify(wrong));
    assertRefused(reply, 400, /could not be verified/);
    assert.equal(await failures(), before + 1);
    await db.query.execute('delete from account_activity');
  }
  for (const claims of [{ aud: ['the-app', 'other'], azp: 'the-app' }, { iat: now() - 300 }])
    assert.ok((await enter({ sub, claims })).user);
});

test('a flow works once, for ten minutes, and in the browser that began it', async () => {
  const [own, other] = [newBrowser(app), newBrowser(app)];
  const answer = { sub: someone() };
  const [callback, late] = [await leave(own, answer), await leave(own, answer)];
  assertRefused(await other.get(callback), 400, /another browser/);
  await leave(other, answer);
  for (const url of [callback, '/auth/oidc/callback', '/auth/oidc/callback?state=other'])
    assertRefused(await other.get(url), 400, /another browser/);
  assert.equal(await other.account(), null);

  const twice = await Promise.all([own.get(callback), own.get(callback)]);
  assert.deepEqual(twice.map(({ status }) => status).sort(), [303, 400]);

  await db.query.execute(`update oidc_flows set expires_at = expires_at - interval '10 minutes'`);
  assertRefused(await own.get(late), 400, /has expired/);
  await db.enqueue(cleanUp, undefined);
  await started.jobs.runDue();
  assert.equal(await db.prisma.oidcFlow.count(), 0);
});

test('two tabs each end where they meant to, in one new account', async () => {
  const [browser, answer] = [newBrowser(app), { sub: someone() }];
  const callbacks = [];
  for (const next of ['/account', '/account/email?a=b', '//other.example'])
    callbacks.push(await leave(browser, answer, `/auth/oidc?next=${encodeURIComponent(next)}`));
  const replies = await Promise.all(callbacks.map((url) => browser.get(url)));
  assert.deepEqual(
    replies.map(({ headers }) => headers.location),
    ['/account', '/account/email?a=b', '/'],
  );
  assert.equal(await db.prisma.user.count({ where: { email: `${answer.sub}@example.com` } }), 1);
});

test('the secret goes in the way that the provider takes', async () => {
  for (const [method, offered] of [
    ['basic', undefined],
    ['basic', ['client_secret_basic']],
    ['post', ['client_secret_post', 'private_key_jwt']],
    ['basic', ['client_secret_basic', 'client_secret_post']],
    ['post', ['client_secret_basic', 'client_secret_post']],
  ]) {
    provider.faults = { method, metadata: { token_endpoint_auth_methods_supported: offered } };
    assert.ok((await enter({ sub: someone() })).user, `${method} of ${offered}`);
  }
});

test('a provider that fails or hangs at any step gives a page, and is tried again', async (t) => {
  const { timeout } = AbortSignal;
  const patience = t.mock.method(AbortSignal, 'timeout');
  const json = { 'content-type': 'application/json' };
  for (const [fault, hangs] of [
    [(reply) => reply.writeHead(500).end('Oops')],
    [(reply) => reply.end('<html>')],
    [(reply) => reply.destroy()],
    [() => {}, true],
    [(reply) => reply.writeHead(200, json).write('{'), true],
  ]) {
    for (const path of [DISCOVERY, '/token', '/keys', '/userinfo']) {
      const browser = newBrowser(app);
      const callback = await leave(browser, { sub: someone() });
      provider.faults = { [path]: fault };
      if (hangs) patience.mock.mockImplementation((ms) => timeout(ms / 30));
      assertRefused(await browser.get(callback), 503, /Acme ID did not answer/);
      if (path === DISCOVERY) assertRefused(await browser.get('/auth/oidc'), 503, /did not answer/);
      patience.mock.mockImplementation(timeout);
      provider.faults = {};
    }
  }
  const { reply } = await enter({ sub: someone(), query: { error: 'server_error' } });
  assertRefused(reply, 503, /answered with an error/);
  assert.ok((await enter({ sub: someone() })).user);
});

test('requests that wait for the provider hold up no other page', async () => {
  const user = await newUser();
  const held = [];
  const { promise: allWaiting, resolve } = Promise.withResolvers();
  provider.faults = { [DISCOVERY]: (reply) => held.push(reply) === 8 && resolve() };
  const waiting = Array.from({ length: 8 }, () => newBrowser(app).get('/auth/oidc'));
  await allWaiting;
  assert.equal((await newBrowser(app).get('/login')).status, 200);
  assert.ok(await (await withPassword(user)).account());
  assert.ok(held.every((reply) => !reply.destroyed));
  for (const reply of held) reply.destroy();
  await Promise.all(waiting);
});

test('a provider with another name, or a plain http page elsewhere, is not used', async () => {
  for (const metadata of [
    { issuer: 'https://other.example' },
    { authorization_endpoint: 'http://other.example/authorize' },
  ]) {
    provider.faults = { metadata };
    assertRefused(await newBrowser(app).get('/auth/oidc'), 503, /did not answer/);
  }
});

test('the log says what was wrong, and has no code, token or secret', async () => {
  await enter({ sub: someone(), claims: { aud: 'other' } });
  await enter({ sub: someone(), tokens: { access_token: `${provider.secrets[0]}\nmore` } });
  const log = lines.join('');
  assert.match(log, /unexpected JWT \\"aud\\"/);
  assert.deepEqual(
    provider.secrets.filter((secret) => log.includes(secret)),
    [],
  );
});

test('only false answers count as guesses from an address', async () => {
  const { DATABASE_URL } = config;
  const limited = await startWithProvider({ DATABASE_URL, RATE_LIMIT: 'true' });
  const sub = someone();
  for (let count = 0; count < 31; count++)
    await limited.enter({ sub, query: { error: 'server_error' } });
  assert.ok((await limited.enter({ sub })).user);
  for (let count = 0; count < 30; count++) await limited.enter({ sub, alg: 'none' });
  assertRefused((await limited.enter({ sub })).reply, 429, /Too many/);
});

test('bad or half-given settings stop the start', async () => {
  const check = (more) => parseSettings(OidcSettings, { ...provider.settings, ...more });
  for (const OIDC_ISSUER of ['https://id.example/a', 'http://localhost:1', 'http://[::1]:1'])
    assert.equal(check({ OIDC_ISSUER }).OIDC_ISSUER, OIDC_ISSUER);
  for (const OIDC_ISSUER of [
    'id.example',
    'http://id.example',
    'http://127.0.0.1.id.example',
    'http://localhost@id.example',
    'https://id.example/.well-known/openid-configuration',
  ])
    assert.throws(() => check({ OIDC_ISSUER }), /Bad setting: OIDC_ISSUER must/);
  for (const name of ['OIDC_ISSUER', 'OIDC_CLIENT_ID', 'OIDC_CLIENT_SECRET'])
    assert.throws(
      () => check({ [name]: undefined }),
      new RegExp(`: ${name} is required with OIDC_`),
    );
  const half = { DATABASE_URL: config.DATABASE_URL, OIDC_NAME: 'Acme ID' };
  await assert.rejects(startApp(half), /OIDC_ISSUER is required with OIDC_NAME/);
});

test('without settings, the routes are 404 and no page tells of them', async () => {
  const plain = await startApp({ DATABASE_URL: config.DATABASE_URL, REDIS_URL: 'none' });
  const john = await plain.browser('john', 'welcome');
  for (const path of ['/auth/oidc', '/auth/oidc/callback'])
    assert.equal((await plain.visitor.get(path)).status, 404);
  assert.equal((await john.get('/account/oidc')).status, 404);
  assert.equal((await john.submit('/account/oidc')).status, 404);
  for (const page of [
    plain.visitor.get('/login'),
    plain.visitor.get('/register'),
    john.get('/account'),
  ])
    assert.doesNotMatch((await page).text, /oidc/);
});
