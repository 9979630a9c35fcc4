import assert from 'node:assert/strict';
import { test } from 'node:test';
import { z } from 'zod';
import { features } from '../../src/app.ts';
import { route, shortRoute } from '../../src/core/http/route.ts';
import { protectionsOf } from '../../src/core/server/headers.ts';
import { assertInvalid, PASSWORD, startApp } from '../support/app.ts';

const Word = z.object({ word: z.string() });
const echo = { public: true, response: z.string() };
const sample = {
  name: 'sample',
  routes: [
    route('GET', '/api/word', { ...echo, query: Word, handler: ({ query }) => query.word }),
    shortRoute('POST', '/api/word', { ...echo, body: Word, handler: ({ body }) => body.word }),
  ],
};
const lines = [];
const { config, visitor, newUser } = await startApp(
  { PUBLIC_URL: 'https://app.example', LOG_LEVEL: 'info', RATE_LIMIT: 'true', REDIS_URL: 'none' },
  { features: [...features, sample], logStream: { write: (line) => lines.push(JSON.parse(line)) } },
);
const user = await newUser();

test('every kind of reply has HSTS, which covers subdomains only when asked to', async () => {
  const paths = ['/', '/account', '/api/sessions', '/icons/logo.svg', '/docs', '/no', '/api/%zz'];
  for (const path of paths) {
    const { headers } = await visitor.get(path);
    assert.deepEqual(
      [headers['strict-transport-security'], headers['x-content-type-options']],
      ['max-age=31536000', 'nosniff'],
      path,
    );
  }
  const hsts = (changes) => protectionsOf({ ...config, ...changes })['strict-transport-security'];
  assert.equal(hsts({ HSTS_SUBDOMAINS: true }), 'max-age=31536000; includeSubDomains');
  assert.equal(hsts({ PUBLIC_URL: 'http://app.example' }), undefined);
});

test('private JSON is not stored, and its ETag still serves a program', async () => {
  for (const path of ['/api/secure/user/info', '/api/tokens']) {
    const { headers } = await user.get(path);
    const again = await user.get(path, { 'if-none-match': headers.etag });
    assert.deepEqual(
      [headers['cache-control'], again.status, again.headers['cache-control']],
      ['no-store', 304, 'no-store'],
    );
  }
  const current = { 'if-match': (await user.get('/api/secure/user/info')).headers.etag };
  const rename = async (name) => (await user.patch('/api/account', { name }, current)).status;
  assert.deepEqual([await rename('First'), await rename('Second')], [200, 412]);

  const token = await visitor.post('/api/auth/generate-token', { ...user, password: PASSWORD });
  assert.equal(token.headers['cache-control'], 'no-store');
  assert.equal((await visitor.get('/openapi.json')).headers['cache-control'], 'private, no-cache');
});

test('a single value that is given twice is refused, also in two places', async () => {
  assertInvalid(await visitor.get('/api/word?word=a&word=b'), 'word');
  assert.equal((await visitor.post('/api/word?word=a&word=b')).status, 422);
  assert.equal((await visitor.submit('/api/word', 'word=a&word=b')).status, 422);
  assert.equal((await visitor.post('/api/word?word=a', {})).body.result, 'a');
  assert.match((await visitor.post('/api/word?word=a', { word: 'b' })).text, /not in both/);
});

test("a refusal's code is in the request's line, also where a page redirects", async () => {
  const lineOf = async (sent) => {
    const { headers } = await sent;
    const reqId = headers['x-request-id'];
    const { status, code, faults, userId } = lines.findLast((line) => line.reqId === reqId);
    return [status, code, faults, userId].filter(Boolean);
  };
  const guess = () => visitor.submit('/login', { username: 'nobody', password: 'a guess' });
  const weak = { name: 'A', email: 'a@example.com', password: 'password' };
  for (const [send, ...expected] of [
    [() => user.get('/api/tokens'), 200, user.id],
    [() => user.get('/api/admin/users'), 403, 'forbidden', user.id], // with admin
    [() => user.get('/admin/users'), 403, 'forbidden', user.id], // with admin
    [() => visitor.get('/account'), 303, 'unauthenticated'],
    [() => visitor.get('/api/%zz'), 400, 'bad_url'],
    [() => visitor.submit('/login', {}, { origin: 'null' }), 403, 'cross_origin'],
    [
      () => visitor.submit('/register', weak),
      422,
      'validation_failed',
      ['accounts.common_password'],
    ],
    ...Array(10).fill([guess, 401, 'wrong_credentials']),
    [guess, 429, 'too_many_attempts'],
  ])
    assert.deepEqual(await lineOf(send()), expected);
});
