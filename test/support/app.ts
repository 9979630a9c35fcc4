import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { after } from 'node:test';
import { strictTemplates, TemplateError } from '../../scripts/dev/strict.ts';
import { buildApp, features } from '../../src/app.ts';
import { migrate } from '../../src/core/db/migrations/run.ts';
import { allFeatures, templateOptionsOf } from '../../src/core/feature.ts';
import { closeServices, directDatabaseUrl, openServices } from '../../src/core/services.ts';
import { injectThroughProxy } from './proxy.ts';
import { migratedDatabase, testConfig } from './stores.ts';

export const PASSWORD = 'a long password';

// A template error is a 500, and the silent log would not say why.
export const strict = {
  // A test may list only some features, and every view is still compiled.
  templates: {
    ...strictTemplates,
    ownHelpers: templateOptionsOf(allFeatures(features)).ownHelpers,
  },
  showError(error) {
    if (error.cause instanceof TemplateError) console.error(error.message);
  },
};

/**
 * The whole app on a database of its own. It is closed when the test, or the file, ends.
 * Jobs wait for `jobs.runDue()`.
 */
export async function startApp(settings = {}, options = {}) {
  const DATABASE_URL = settings.DATABASE_URL ?? (await migratedDatabase());
  const config = await testConfig({ JOBS: 'false', ...settings, DATABASE_URL });
  await migrate(directDatabaseUrl(config));
  const services = await openServices(config);
  const app = await buildApp(services, { ...strict, ...options }).catch(async (error) => {
    await closeServices(services);
    throw error;
  });
  after(async () => {
    await app.close();
    await closeServices(services);
  });
  await (process.env.TEST_PROXY_PORT ? urlOf(app) : app.ready());

  const visitor = clientOf(app);

  async function signIn(username, password = PASSWORD, extra = {}) {
    const reply = await visitor.post('/api/auth/generate-token', { username, password, ...extra });
    assert.equal(reply.status, 200, reply.text);
    const { token } = reply.body;
    const client = clientOf(app, { authorization: `Bearer ${token}` });
    return { ...client, ...(await client.get('/api/secure/user/info')).body, token };
  }

  async function newUser(name = 'Test User') {
    const username = `u${randomUUID().slice(0, 8)}`;
    const user = { name, username, email: `${username}@example.com`, password: PASSWORD };
    assert.equal((await visitor.post('/api/auth/register', user)).status, 201);
    return signIn(username);
  }

  async function browser(userName, pwd = PASSWORD) {
    const reply = await visitor.post('/api/user-login', { userName, pwd });
    const [{ name, value }] = reply.cookies;
    const cookie = `${name}=${value}`;
    return { ...clientOf(app, { cookie }), cookie };
  }

  const signInAdmin = () => signIn('admin@localhost', 'admin');
  return { ...services, app, visitor, signIn, signInAdmin, newUser, browser };
}

export async function urlOf(app) {
  if (!app.server.listening) await app.listen({ host: '127.0.0.1', port: 0 });
  return app.listeningOrigin;
}

export function clientOf(app, own = {}) {
  async function send(method, url, payload = undefined, headers = {}) {
    const request = { method, url, payload, headers: { ...own, ...headers } };
    const reply = await (process.env.TEST_PROXY_PORT
      ? injectThroughProxy(app, request)
      : app.inject(request));
    const isJson = /json/.test(reply.headers['content-type']) && reply.body;
    return {
      status: reply.statusCode,
      headers: reply.headers,
      cookies: reply.cookies,
      bytes: reply.rawPayload,
      text: reply.body,
      body: isJson ? JSON.parse(reply.body) : undefined,
    };
  }
  return {
    send,
    get: (url, headers) => send('GET', url, undefined, headers),
    post: (...args) => send('POST', ...args),
    put: (...args) => send('PUT', ...args),
    patch: (...args) => send('PATCH', ...args),
    delete: (...args) => send('DELETE', ...args),
    submit: (url, fields = {}, headers = {}) =>
      send('POST', url, String(new URLSearchParams(fields)), {
        'content-type': 'application/x-www-form-urlencoded',
        ...headers,
      }),
  };
}

export const statusOf = async (client) => (await client.get('/api/sessions')).status;

export function assertInvalid(reply, ...fields) {
  assert.equal(reply.status, 422, reply.text);
  assert.deepEqual(
    reply.body.errors.map(({ field }) => field),
    fields,
  );
}

export async function allPages(client, path) {
  const items = [];
  for (let cursor = ''; cursor !== null; ) {
    const { body } = await client.get(`${path}&cursor=${cursor}`);
    items.push(...body.items);
    cursor = body.nextCursor;
  }
  return items;
}
