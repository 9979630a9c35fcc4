import assert from 'node:assert/strict';
import { test } from 'node:test';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { z } from 'zod';
import { features } from '../../src/app.ts';
import { page, route } from '../../src/core/http/route.ts';
import { assertInvalid, PASSWORD, startApp, urlOf } from '../support/app.ts';

const rename = (name, finish) =>
  route('POST', `/api/${name}`, {
    transactional: true,
    response: z.object({ ok: z.boolean() }),
    async handler({ db, user }) {
      await db.prisma.user.update({ where: { id: user.id }, data: { name } });
      return finish(db);
    },
  });
const Defaults = z.object({
  name: z.string(),
  state: z.enum(['open', 'done']).default('open'),
  size: z.int().default(1).nullable(),
});
const sample = {
  name: 'sample',
  async plugin(app) {
    app.addContentTypeParser('text/csv', { parseAs: 'string' }, async (_, text) => text.split(','));
  },
  routes: [
    route('POST', '/api/echo', {
      body: z.array(z.string()),
      response: z.string(),
      handler: ({ body }) => body.join('|'),
    }),
    ...['POST', 'PATCH'].map((method) =>
      route(method, '/api/defaults', {
        body: Defaults.partial(),
        response: z.record(z.string(), z.unknown()),
        handler: ({ body }) => body,
      }),
    ),
    route('DELETE', '/api/parents/:by', {
      handler: ({ db, params }) =>
        params.by === 'sql' ? db.query.execute('delete from users') : db.prisma.user.deleteMany(),
    }),
    page('POST', '/twin', {
      form: 'register',
      body: z.object({ name: z.string() }),
      handler: ({ db, user }) =>
        db.prisma.user.update({ where: { id: user.id }, data: { username: 'john' } }),
    }),
    route('POST', '/api/hook', {
      public: true,
      rawBody: true,
      body: z.object({ name: z.string().optional() }),
      response: z.object({ hex: z.string(), name: z.string().optional() }),
      handler: ({ request, body }) => ({ ...body, hex: request.rawBody.toString('hex') }),
    }),
    rename('commits', () => ({ ok: true, secret: 'not in the schema' })),
    rename('throws', () => Promise.reject(new Error('the cause'))),
    rename('bad-reply', () => ({ ok: 'yes' })),
    rename('bad-row', (db) => db.query.execute('update users set name = null')),
    rename('bad-commit', async ({ query }) => {
      await query.execute('create table t (n int unique deferrable initially deferred)');
      await query.execute('insert into t values (1), (1)');
      return { ok: true };
    }),
    route('GET', '/api/agent', {
      resolve: { agent: ({ request }) => request.headers['x-agent'] ?? null },
      response: z.string(),
      handler: ({ agent }) => agent,
    }),
  ],
};
const log = [];
const logStream = { write: (line) => log.push(line) };
const { app, db, visitor, newUser, signInAdmin } = await startApp(
  { LOG_LEVEL: 'trace' },
  { features: [...features, sample], logStream },
);
const user = await newUser();
const url = await urlOf(app);

test('a transactional route commits before it answers, or changes nothing', async () => {
  assert.deepEqual((await user.post('/api/commits')).body, { ok: true });
  for (const [name, status] of Object.entries({
    throws: 500,
    'bad-reply': 500,
    'bad-row': 500,
    'bad-commit': 409,
  })) {
    const reply = await user.post(`/api/${name}`);
    assert.equal(reply.status, status, name);
    assert.doesNotMatch(reply.text, /the cause|users/);
    assert.equal((await user.get('/api/secure/user/info')).body.name, 'commits');
  }
});

test("an app's own resolver gives its value, or 404", async () => {
  assert.equal((await user.get('/api/agent', { 'x-agent': 'curl' })).text, 'curl');
  assert.equal((await user.get('/api/agent')).status, 404);
});

test('no token, password or hash reaches the log', async () => {
  await visitor.post(
    `/api/user-login?userName=${user.username}&pwd=${encodeURIComponent(PASSWORD)}`,
  );
  await visitor.post('/api/auth/generate-token', `{"password": "${PASSWORD}"`, {
    'content-type': 'application/json',
  });
  await user.post('/api/bad-row');
  await user.get(`/nowhere?token=${user.token}`);
  assert.match(log.join(''), /"path":"\/api\/user-login"/);
  assert.match(log.join(''), /not-null constraint/);
  assert.doesNotMatch(log.join(''), /long.{1,3}password|argon2|eyJ/);
});

test('each kind of bad request gets its problem', async () => {
  const patch = (body, type) => user.patch('/api/account', body, { 'content-type': type });
  for (const [reply, status, code] of [
    [await patch('{', 'application/json'), 400, 'bad_json'],
    [await patch('{"__proto__": {}}', 'application/json'), 400, 'bad_json'],
    [await user.get('/api/%zz'), 400, 'bad_url'],
    [await visitor.get('/api/sessions'), 401, 'unauthenticated'],
    [await user.get('/api/nothing'), 404, 'not_found'],
    [await user.delete(`/api/sessions/${'x'.repeat(500)}`), 404, 'not_found'],
    [await user.put('/api/sessions?a=b', 'x'), 405, 'method_not_allowed'],
    [await patch(`"${'x'.repeat(3_000_000)}"`, 'application/json'), 413, 'too_large'],
    [await patch('x', 'text/plain'), 415, 'unsupported_media_type'],
    [await patch('name=x', 'application/x-www-form-urlencoded'), 415, 'unsupported_media_type'],
    [await patch('[]', 'application/json'), 422, 'validation_failed'],
  ]) {
    assert.partialDeepStrictEqual(reply.body, { status, code });
    assert.equal(reply.status, status);
    assert.match(reply.headers['content-type'], /^application\/problem\+json/);
    assert.doesNotMatch(reply.body.title + reply.body.detail, /core\./);
  }
  assert.match((await user.put('/api/sessions')).headers.allow, /^GET, HEAD, DELETE, OPTIONS$/);
});

test('a NUL or a lone surrogate is refused by field', async () => {
  for (const name of ['a\0b', 'a\uD800b']) {
    assertInvalid(await user.patch('/api/account', { name }), 'name');
    assertInvalid(
      await visitor.post('/api/auth/generate-token', { username: name, password: 'x' }),
      'username',
    );
  }
});

test("errors come in the user's language, else the header's, else English", async () => {
  const ask = (client, header) =>
    client.post('/api/auth/register', {}, { 'accept-language': header });
  for (const [header, language] of [
    ['vi-VN', 'vi'],
    ['fr, en;q=0.5, vi;q=0.8', 'vi'],
    ['vi;q=0, *', 'en'],
    ['de', 'en'],
    [';;', 'en'],
  ]) {
    assert.equal((await ask(visitor, header)).headers['content-language'], language, header);
  }
  const chooser = await newUser();
  await chooser.patch('/api/account', { language: 'vi' });
  const { body } = await ask(chooser, 'en');
  assert.equal(body.title, 'Dữ liệu không hợp lệ');
  assert.deepEqual(body.errors[0], {
    field: 'name',
    messages: ['Mục này là bắt buộc.'],
    type: 'FIELD',
  });
});

test('pages enforce a CSP that allows no inline script', async () => {
  const { headers } = await visitor.get('/login');
  assert.match(headers['content-security-policy'], /script-src 'self';/);
  assert.doesNotMatch(headers['content-security-policy'], /unsafe/);
});

test('bundles are hashed, compressed and cached for good', async () => {
  const linksOf = async (path) => (await visitor.get(path)).text.match(/\/[\w/-]+\.(css|js)\b/g);
  const [bundles, singles] = [await linksOf('/login'), await linksOf('/login?_debug_links=true')];
  assert.equal(bundles.length, 2);
  let joined = '';
  for (const path of bundles) {
    assert.match(path, /-[0-9a-f]{16}\./);
    const plain = await visitor.get(path);
    assert.match(plain.headers['cache-control'], /max-age=31536000, immutable/);
    assert.deepEqual(
      gunzipSync((await visitor.get(path, { 'accept-encoding': 'gzip' })).bytes),
      plain.bytes,
    );
    assert.deepEqual(
      brotliDecompressSync((await visitor.get(path, { 'accept-encoding': 'gzip, br' })).bytes),
      plain.bytes,
    );
    joined += plain.text;
  }
  assert.ok(singles.length > 2);
  for (const path of singles) {
    const { status, text } = await visitor.get(path);
    assert.equal(status, 200, path);
    assert.ok(joined.includes(path.endsWith('.css') ? text : `// ${path.slice(1)}`), path);
  }
});

test('static files have ETags and byte ranges', async () => {
  const get = (headers) => visitor.get('/icons/logo.svg', headers);
  assert.equal((await get({ 'if-none-match': (await get()).headers.etag })).status, 304);
  assert.partialDeepStrictEqual(await get({ range: 'bytes=1-3' }), { status: 206, text: 'svg' });
  assert.equal((await get({ range: 'bytes=99999-' })).status, 416);
});

test('a reply and its log line share a request id', async () => {
  const id = (await user.get('/api/sessions')).headers['x-request-id'];
  assert.partialDeepStrictEqual(JSON.parse(log.findLast((line) => line.includes(id))), {
    reqId: id,
    status: 200,
  });
});

test('metrics are for administrators, who may scrape them with a read token', async () => {
  assert.equal((await user.get('/metrics')).status, 403);
  await user.delete('/api/sessions/a-secret-id');
  const { token } = (
    await (await signInAdmin()).post('/api/tokens', { name: 'Prometheus', scope: 'read' })
  ).body;
  const { text } = await visitor.get('/metrics', { authorization: `Bearer ${token}` });
  assert.match(
    text,
    /^http_request_duration_seconds_count\{method="DELETE",route="\/api\/sessions\/:id",status="404"\} \d/m,
  );
  assert.match(text, /^db_pool_connections\{state="waiting"\} 0/m);
  assert.match(text, /^nodejs_eventloop_lag_p99_seconds /m);
  assert.doesNotMatch(text, /a-secret-id/);
});

test('a 304 states no length', async () => {
  const bundle = /\/bundles\/[^"]+/.exec((await visitor.get('/login')).text)[0];
  for (const path of ['/openapi.json', '/icons/logo.svg', bundle]) {
    const headers = { 'if-none-match': (await fetch(url + path)).headers.get('etag') };
    for (const method of ['GET', 'HEAD']) {
      const reply = await fetch(url + path, { method, headers, cache: 'force-cache' });
      assert.deepEqual(
        [reply.status, reply.headers.get('content-length')],
        [304, null],
        `${method} ${path}`,
      );
    }
  }
});

test('a route can have its raw body, of any type, beside the parsed one', async () => {
  for (const [type, text, name] of [
    ['application/json; charset=utf-8', '{ "name" :"é"}\n', 'é'],
    ['application/x-www-form-urlencoded', 'name=a+b', 'a b'],
    ['application/octet-stream', '\xff\0', undefined],
  ]) {
    const bytes = Buffer.from(text, name ? 'utf8' : 'latin1');
    const { body } = await visitor.post('/api/hook', bytes, { 'content-type': type });
    assert.deepEqual([body.hex, body.name], [bytes.toString('hex'), name]);
  }
});

test("a plugin's body parser stays", async () => {
  assert.equal((await user.post('/api/echo', 'a,b', { 'content-type': 'text/csv' })).text, 'a|b');
});

test('a PATCH leaves alone a field that has a default, and a POST fills it in', async () => {
  assert.deepEqual((await user.patch('/api/defaults', { name: 'a' })).body, { name: 'a' });
  assert.deepEqual((await user.patch('/api/defaults', { state: 'done', size: null })).body, {
    state: 'done',
    size: null,
  });
  assertInvalid(await user.patch('/api/defaults', { state: 'lost' }), 'state');
  assert.deepEqual((await user.post('/api/defaults', {})).body, { state: 'open', size: 1 });
  const { patch } = (await visitor.get('/openapi.json')).body.paths['/api/defaults'];
  assert.doesNotMatch(JSON.stringify(patch.requestBody), /default/);
});

test('deleting what is pointed to is 409, through Prisma and SQL alike', async () => {
  for (const rule of ['restrict', 'no action']) {
    await db.query.execute(`create table pointers (id uuid references users on delete ${rule})`);
    await db.query.execute('insert into pointers values (:id)', user);
    for (const by of ['sql', 'prisma']) {
      assert.partialDeepStrictEqual((await user.delete(`/api/parents/${by}`)).body, {
        status: 409,
        code: 'in_use',
      });
    }
    await db.query.execute('drop table pointers');
  }
});

test('a form that a unique index refuses is shown again, with the reason and what was typed', async () => {
  const { status, text } = await user.submit('/twin', { name: 'Typed Name' });
  assert.equal(status, 409);
  assert.match(text, /Another record already has such values.*value="Typed Name"/s);
});
