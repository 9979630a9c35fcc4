import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { test } from 'node:test';
import { setImmediate as nextRound, setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { freePort, waitUntil } from '../../scripts/embedded/system.ts';
import { features } from '../../src/app.ts';
import { Tags } from '../../src/collections/tags/schema.ts';
import { line, text, webUrl } from '../../src/core/fields.ts';
import { download } from '../../src/core/http/download.ts';
import { Problem } from '../../src/core/http/problem.ts';
import { route } from '../../src/core/http/route.ts';
import { receiveUpload } from '../../src/core/http/upload.ts';
import { assertInvalid, startApp, urlOf } from '../support/app.ts';
import { heldRequest, holdLock, pausedReply } from '../support/held.ts';

const seen = { items: 0, waits: 0, parts: 0 };
const gate = { closed: Promise.resolve(), arrived: 0 };
const Counted = z.number().refine(() => ++seen.items);
const body = z
  .object({ list: z.array(Counted), tags: Tags, url: webUrl, title: line(20), note: text(100_000) })
  .partial();
async function wait({ db }) {
  seen.waits++;
  await db.query.execute('select pg_advisory_xact_lock_shared(1)');
}
async function* long() {
  for (let part = 0; part < 1000; part++, seen.parts++) yield 'x'.repeat(100_000);
}
async function waitForGate({ db }) {
  await db.query.execute('select');
  gate.arrived++;
  await gate.closed;
}
function closeGate(t) {
  const { promise, resolve } = Promise.withResolvers();
  Object.assign(gate, { closed: promise, arrived: 0 });
  t.after(resolve);
  return resolve;
}
const slowWrite = (seconds) => `insert into outbox
  select gen_random_uuid(), 'slow ${seconds}', '', '' from pg_sleep(${seconds})`;
const upload = ({ request }) => receiveUpload(request, { checkSize() {}, async write() {} });
const ownerPrefix = {
  path: '/crew',
  find: async (_services, _user, id) => ({ id, name: id, canWrite: true }),
};
function refuseUpload({ request }) {
  const write = () => Promise.reject(new Problem(413, 'core.import.file_too_large'));
  return receiveUpload(request, { checkSize() {}, write });
}
const LARGE = 'x'.repeat(8_000_000);
const routes = [
  route('POST', '/api/sample', { body, handler() {} }),
  route('POST', '/api/sample/roomy', { body, maxValues: 50_000, handler() {} }),
  route('POST', '/api/sample/upload', { upload: true, handler: refuseUpload }),
  route('GET', '/api/sample/wait', { public: true, handler: wait }),
  route('GET', '/api/sample/timer', { handler: waitForGate }),
  route('GET', '/api/sample/elsewhere', {
    handler: async () => void (await once(connect(await freePort(), '127.0.0.1'), 'connect')),
  }),
  route('POST', '/api/sample/sql', {
    handler: async ({ db }) => void (await db.query.execute(slowWrite(5.5))),
  }),
  route('POST', '/api/sample/prisma', {
    handler: async ({ db }) => void (await db.prisma.$executeRawUnsafe(slowWrite(5.5))),
  }),
  route('POST', '/api/sample/slow', {
    handler: async ({ db }) => void (await db.query.execute(slowWrite(5.6), {}, { slow: true })),
  }),
  route('POST', '/api/sample/save', { anyOwner: true, transactional: true, handler: wait }),
  route('GET', '/api/sample/second', {
    transactional: true,
    async handler({ request }) {
      await sleep(50);
      await request.server.services.db.query.execute('select');
    },
  }),
  route('POST', '/api/sample/photo', { upload: true, handler: upload }),
  route('POST', '/api/sample/import', {
    upload: true,
    lane: 'bulk',
    handler: (context) => upload(context).then(() => waitForGate(context)),
  }),
  route('GET', '/api/sample/bulk', { lane: 'bulk', handler: wait }),
  route('GET', '/api/sample/file', { handler: () => download('sample', 'csv', long()) }),
  route('GET', '/api/sample/large', { response: z.string(), handler: () => LARGE }),
];
const { app, config, db, visitor, newUser } = await startApp(
  {},
  { features: [...features, { name: 'sample', routes, ownerPrefix }] },
);
const url = await urlOf(app);
const other = await newUser();
const hold = (t) => holdLock(t, config, 'select pg_advisory_xact_lock(1)');
const times = (count, work) => Array.from({ length: count }, work);

test('one account or address takes half of the pool, and one connection for bulk work', async (t) => {
  const user = await newUser();
  for (const [client, path, connections] of [
    [user, 'wait', 5],
    [visitor, 'wait', 5],
    [user, 'bulk', 1],
  ]) {
    const lock = await hold(t);
    const replies = Promise.all(times(20, () => client.get(`/api/sample/${path}`)));
    await lock.awaitWaiters(connections);
    assert.equal((await other.get('/api/secure/user/info')).status, 200);
    assert.equal((await visitor.get('/health/ready')).status, 200);
    assert.equal(await lock.waiters(), connections);
    await lock.release();
    assert.deepEqual(
      (await replies).map(({ status }) => status),
      Array(20).fill(204),
    );
  }
});

test('Postgres cancels a write that takes too long, unless it says `slow`', async () => {
  const replies = ['sql', 'prisma', 'slow'].map((path) => other.post(`/api/sample/${path}`));
  assert.deepEqual(
    (await Promise.all(replies)).map(({ status }) => status),
    [503, 503, 204],
  );
  await sleep(500);
  const written = await db.query.list(
    z.object({ recipient: z.string() }),
    `select recipient from outbox where recipient ^@ 'slow'`,
  );
  assert.deepEqual(written, [{ recipient: 'slow 5.6' }]);
  const timeouts = times(10, () =>
    db.query.count(`select from pg_sleep(0.05) where current_setting('statement_timeout') = '5s'`),
  );
  assert.deepEqual(await Promise.all(timeouts), Array(10).fill(1));
});

test("handlers that hold no connection do not stall their account's other requests", async (t) => {
  const [user, open] = [await newUser(), closeGate(t)];
  const waiting = Promise.all(times(20, () => user.get('/api/sample/timer')));
  assert.ok(await waitUntil(() => gate.arrived === 20, 5));
  assert.equal((await user.get('/api/tokens')).status, 200);
  open();
  assert.ok((await waiting).every(({ status }) => status === 204));
});

test('another service that refuses a connection fails that request alone, with 500', async (t) => {
  const [user, lock] = [await newUser(), await hold(t)];
  const waiting = Promise.all(times(10, () => user.get('/api/sample/wait')));
  await lock.awaitWaiters(5);
  assert.equal((await user.get('/api/sample/elsewhere')).status, 500);
  await lock.release();
  assert.ok((await waiting).every(({ status }) => status === 204));
});

test('a very large reply has no after-effect', async (t) => {
  const user = await newUser();
  await user.get('/api/sample/large');
  const lock = await hold(t);
  const waiting = Promise.all(times(5, () => user.get('/api/sample/wait')));
  await lock.awaitWaiters(5);
  await lock.release();
  assert.ok((await waiting).every(({ status }) => status === 204));
});

test('twelve members who save a locked row are told to try again, and leave half of the pool', async (t) => {
  const members = await Promise.all(times(12, () => newUser()));
  const lock = await hold(t);
  const replies = Promise.all(members.map((each) => each.post('/crew/a/api/sample/save')));
  await lock.awaitWaiters(5);
  assert.equal((await other.get('/api/tokens')).status, 200);
  assert.ok((await lock.waiters()) <= 5);
  const answers = (await replies).map(({ body, headers }) => [body.code, headers['retry-after']]);
  assert.deepEqual(answers, Array(12).fill(['busy', '1']));
});

test('requests that each need a second connection do not wait for one another', async () => {
  const replies = await Promise.all(times(15, () => other.get('/api/sample/second')));
  assert.ok(replies.every(({ status }) => status === 204));
});

test('an upload does not wait behind imports', async (t) => {
  const [user, open, file] = [await newUser(), closeGate(t), Buffer.alloc(200_000)];
  const imports = Promise.all(times(8, () => user.post('/api/sample/import', file)));
  assert.ok(await waitUntil(() => gate.arrived === 1, 5));
  assert.equal((await user.post('/api/sample/photo', file)).status, 204);
  assert.equal((await user.post('/api/sample', { note: 'x'.repeat(100_000) })).status, 204);
  open();
  assert.ok((await imports).every(({ status }) => status === 204));
});

test('what does not fit in the queue is refused at once', async (t) => {
  const [user, lock] = [await newUser(), await hold(t)];
  const replies = times(52, () => user.get('/api/sample/bulk'));
  const { status, body, headers } = await Promise.race(replies);
  assert.deepEqual([status, body.code, headers['retry-after']], [429, 'too_much_at_once', '1']);
  await lock.release();
  assert.equal((await Promise.all(replies)).filter((each) => each.status === 204).length, 51);
});

test('hanging up frees a place in the queue, but not one that is being used', async (t) => {
  const [user, lock] = [await newUser(), await hold(t)];
  seen.waits = 0;
  for (let round = 0; round < 2; round++) {
    const socket = connect(new URL(url).port, '127.0.0.1');
    socket.write(
      `GET /api/sample/bulk HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${user.token}\r\n\r\n`.repeat(
        40,
      ),
    );
    await lock.awaitWaiters(1);
    await once(socket.destroy(), 'close');
    await sleep(100);
  }
  const next = user.get('/api/sample/bulk');
  await lock.release();
  assert.deepEqual([(await next).status, seen.waits], [204, 2]);
});

test('of twenty downloads ten queue, and HEAD reads nothing', async () => {
  const user = await newUser();
  seen.parts = 0;
  assert.equal((await user.send('HEAD', '/api/sample/file')).status, 200);
  assert.equal(seen.parts, 0);
  const open = () => pausedReply(`${url}/api/sample/file`, user);
  const begun = [];
  const all = Promise.all(times(20, async () => begun.push(await open())));
  assert.ok(await waitUntil(() => begun.length === 10, 5));
  assert.equal((await user.get('/api/tokens')).status, 200);
  assert.equal(begun.length, 10);
  for (const reply of begun) reply.destroy();
  await all;
  assert.deepEqual(
    begun.map((reply) => reply.destroy().statusCode),
    Array(20).fill(200),
  );
});

test('of too many large replies that are not read, the oldest is dropped', async () => {
  const [user, replies] = [await newUser(), []];
  while (replies.length < 33) replies.push(await pausedReply(`${url}/api/sample/large`, user));
  await assert.rejects(replies[0].toArray(), /aborted/);
  assert.equal(Buffer.concat(await replies[1].toArray()).length, LARGE.length);
  for (const reply of replies) reply.destroy();
});

test('a fifth slow body waits unread, and a small one does not', async () => {
  const user = await newUser();
  const ends = await Promise.all(
    times(4, () => heldRequest(`${url}/api/sample`, 'POST', user, '{')),
  );
  const fifth = user.post('/api/sample', { note: 'x'.repeat(100_000) });
  assert.equal((await user.post('/api/sample', {})).status, 204);
  assert.equal(await Promise.race([fifth, sleep(200, 'waiting')]), 'waiting');
  assert.deepEqual(await Promise.all(ends.map((end) => end('}'))), Array(4).fill(204));
  assert.equal((await fifth).status, 204);
});

test('a large body is read a little in each round of the event loop, even when it is refused', async (t) => {
  const note = 'x'.repeat(1_900_000);
  const user = await newUser();
  const cases = [
    ['/api/sample', user.token, 422],
    ['/api/sample', 'ended', 401],
    ['/api/sample/upload', user.token, 413],
  ];
  for (const [path, token, status] of cases) {
    const body = JSON.stringify({ note });
    const socket = connect(new URL(url).port, '127.0.0.1');
    t.after(() => socket.destroy());
    socket.write(
      `POST ${path} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${token}\r\nContent-Type: application/json\r\n` +
        `Transfer-Encoding: chunked\r\n\r\n${body.length.toString(16)}\r\n${body}\r\n0\r\n\r\n`,
    );
    const [[received], answer] = [await once(app.server, 'request'), once(socket, 'data')];
    let [read, most] = [received.socket.bytesRead, 0];
    for (const until = Date.now() + 10_000; read < note.length && Date.now() < until; ) {
      await nextRound();
      [read, most] = [received.socket.bytesRead, Math.max(most, received.socket.bytesRead - read)];
    }
    assert.ok(read >= note.length && most <= 256 * 1024, `${status}: ${most} of ${read} bytes`);
    assert.match(String(await answer), new RegExp(`^HTTP/1.1 ${status}`));
  }
});

test('hanging up in the middle of a large body frees its place, also after a refusal', async () => {
  const user = await newUser();
  for (const bytes of [100_000, 2_200_000, 100_000, 100_000, 100_000]) {
    const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => {});
    socket.write(
      `POST /api/sample HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer ${user.token}\r\nContent-Type: application/json\r\n` +
        `Transfer-Encoding: chunked\r\n\r\nffffff\r\n${' '.repeat(bytes)}`,
    );
    await (bytes > 2_000_000 ? once(socket, 'data') : sleep(100));
    socket.destroy();
  }
  assert.equal((await user.post('/api/sample', { note: 'x'.repeat(100_000) })).status, 204);
});

test('a list is counted before its items are looked at', async () => {
  const list = Array(30_000).fill(1);
  seen.items = 0;
  const reply = await other.post('/api/sample', { title: '"[,', list });
  assertInvalid(reply, 'list');
  assert.match(reply.text, /20,000/);
  assert.equal(seen.items, 0);
  assert.equal((await other.post('/api/sample/roomy', { list })).status, 204);
  assert.equal((await other.post('/api/sample', { note: '\\",[{'.repeat(20_000) })).status, 204);

  assertInvalid(await other.post('/api/sample', { tags: Array(900_000).fill(0) }), 'tags');
  assertInvalid(await other.post('/api/sample', { tags: Array(5000).fill(0) }), 'tags');
  const form = await other.submit('/account', Array(30_000).fill(['a', '']), {
    accept: 'application/json',
  });
  assertInvalid(form, null);
});

test('text that takes the square of its length is refused', async () => {
  const accents = '\u0301\u0316';
  assertInvalid(await other.post('/api/sample', { note: `a${accents.repeat(101)}` }), 'note');
  assert.equal(
    (await other.post('/api/sample', { note: `a${accents.repeat(15)}`.repeat(100) })).status,
    204,
  );
  for (const start of ['https://', 'https:///', 'https://a@b@']) {
    assertInvalid(await other.post('/api/sample', { url: `${start}${'中'.repeat(300)}/a` }), 'url');
  }
  const long = `https://${'u'.repeat(400)}@example.com/${'中'.repeat(3000)}`;
  assert.equal((await other.post('/api/sample', { url: long })).status, 204);
});
