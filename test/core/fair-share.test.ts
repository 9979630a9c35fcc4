import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { test } from 'node:test';
import { setImmediate as nextRound, setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { features } from '../../src/app.ts';
import { line, text } from '../../src/core/fields.ts';
import { download } from '../../src/core/http/download.ts';
import { Problem } from '../../src/core/http/problem.ts';
import { route } from '../../src/core/http/route.ts';
import { receiveUpload } from '../../src/core/http/upload.ts';
import { Tags } from '../../src/core/tags/schema.ts';
import { webUrl } from '../../src/core/web-url.ts';
import { assertInvalid, startApp, urlOf } from '../support/app.ts';
import { heldRequest, holdLock, pausedReply } from '../support/held.ts';

const seen = { items: 0, waits: 0, parts: 0, running: 0, together: 0, begun: [] };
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
async function overlap() {
  seen.together = Math.max(seen.together, ++seen.running);
  await sleep(10);
  seen.running--;
}
function hog() {
  seen.begun.push(performance.now());
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 30);
}
function signOutDuringRest({ sessions, request }) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 250);
  setTimeout(() => sessions.remove(request.auth.user.id, request.auth.session.id), 100);
  return true;
}
function watchGap() {
  let hadRound = false;
  setImmediate(() => {
    hadRound = true;
  });
  return ({ reply }) => reply.send({ hadRound });
}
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
  route('GET', '/api/sample/overlap', { handler: overlap }),
  route('GET', '/api/sample/gap', { handler: watchGap }),
  route('GET', '/api/sample/hog', { handler: hog }),
  route('POST', '/api/sample/rested', { resolve: { signOutDuringRest }, handler() {} }),
  route('GET', '/api/sample/down', {
    async handler(context) {
      await wait(context);
      throw new Error('Query read timeout');
    },
  }),
  route('GET', '/api/sample/bulk', { lane: 'bulk', handler: wait }),
  route('GET', '/api/sample/file', { handler: () => download('sample', 'csv', long()) }),
  route('GET', '/api/sample/large', { response: z.string(), handler: () => LARGE }),
];
const { app, config, visitor, newUser } = await startApp(
  {},
  { features: [...features, { name: 'sample', routes }] },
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

test('an account rests for as long as it has held the process', async () => {
  const user = await newUser();
  await Promise.all(times(4, () => user.get('/api/sample/hog')));
  const apart = seen.begun.slice(1).map((time, n) => time - seen.begun[n]);
  assert.deepEqual(
    apart.map((ms) => ms > 55),
    [true, true, true],
    String(apart),
  );
});

test('a sign-in that ends during a rest gains nothing after it', async () => {
  assert.equal((await (await newUser()).post('/api/sample/rested')).status, 401);
});

test("after a very large reply, that account's turns come one at a time, and none waits for ever", async (t) => {
  const user = await newUser();
  await user.get('/api/sample/large');
  await Promise.all(times(6, () => user.get('/api/sample/overlap')));
  assert.equal(seen.together, 1);

  const lock = await hold(t);
  const held = user.get('/api/sample/wait');
  await lock.awaitWaiters(1);
  assert.equal((await user.get('/api/secure/user/info')).status, 200);
  await lock.release();
  assert.equal((await held).status, 204);
});

test("after a very large reply, others have a round between that account's reading and its reply", async () => {
  const user = await newUser();
  assert.deepEqual((await user.get('/api/sample/gap')).body, { hadRound: false });
  await user.get('/api/sample/large');
  assert.deepEqual((await user.get('/api/sample/gap')).body, { hadRound: true });
});

test('those who wait behind a turn that finds a store down are not made to find out too', async (t) => {
  const [user, lock, before] = [await newUser(), await hold(t), seen.waits];
  const replies = Promise.all(times(20, () => user.get('/api/sample/down')));
  await lock.awaitWaiters(5);
  await other.get('/api/sessions');
  await lock.release();
  assert.deepEqual(new Set((await replies).map(({ body }) => body.code)), new Set(['unavailable']));
  assert.equal(seen.waits - before, 5);
});

test('what does not fit in the line is refused at once', async (t) => {
  const [user, lock] = [await newUser(), await hold(t)];
  const replies = times(52, () => user.get('/api/sample/bulk'));
  const { status, body, headers } = await Promise.race(replies);
  assert.deepEqual([status, body.code, headers['retry-after']], [429, 'too_much_at_once', '1']);
  await lock.release();
  assert.equal((await Promise.all(replies)).filter((each) => each.status === 204).length, 51);
});

test('hanging up frees a place in the line, but not a turn that is being used', async (t) => {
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

test('an eleventh download is refused until one ends, and HEAD reads nothing', async () => {
  const user = await newUser();
  seen.parts = 0;
  assert.equal((await user.send('HEAD', '/api/sample/file')).status, 200);
  assert.equal(seen.parts, 0);
  const open = () => pausedReply(`${url}/api/sample/file`, user);
  const replies = await Promise.all(times(11, open));
  assert.deepEqual(replies.map(({ statusCode }) => statusCode).sort(), [
    ...Array(10).fill(200),
    429,
  ]);
  assert.equal((await user.get('/api/secure/user/info')).status, 200);
  for (const reply of replies) reply.destroy();
  assert.ok(await waitUntil(async () => (await open()).destroy().statusCode === 200, 5));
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
