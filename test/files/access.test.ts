import assert from 'node:assert/strict';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { urlOf } from '../support/app.ts';
import { heldRequest, holdLock, pausedReply } from '../support/held.ts';
import { assertHolds, members, mustPut, put, startPapers } from './papers.ts';
import { MB } from './samples.ts';

const { app, config, db, run, newUser, newPaper, visitor } = await startPapers();
const url = await urlOf(app);
const signOut = (user) => user.delete('/api/auth/secure/logout');
const nameAt = async ({ id }) =>
  (await run('select scan from papers where id = $1', [id]))[0].scan?.name;

test("a file is for those who may see its record, and its link keeps the owner's prefix", async () => {
  const [writer, viewer, stranger] = [await newUser(), await newUser(), await newUser()];
  const club = { id: randomUUID(), name: 'Chess' };
  await run('insert into owners values ($1)', [club.id]);
  members.set(writer.id, { ...club, canWrite: true }).set(viewer.id, { ...club, canWrite: false });
  const paper = await newPaper(club);
  const [path, scan] = [`/club/chess${paper.path}`, `/club/chess${paper.scan}`];

  const { body, headers } = await mustPut(writer, scan, 'one');
  assert.equal(body.scan.url, scan);
  const list = await viewer.get('/club/chess/api/papers?fields=scan.url');
  assert.deepEqual(list.body.items, [{ scan: { url: scan } }]);
  assert.equal((await viewer.get(path)).headers.etag, headers.etag);
  await mustPut(writer, scan, 'two', { 'if-match': headers.etag });

  const statuses = async (user, at) =>
    [await user.get(at), await put(user, at, 'x'), await user.delete(at)].map(
      ({ status }) => status,
    );
  assert.deepEqual(await statuses(viewer, scan), [200, 403, 403]);
  assert.deepEqual(await statuses(stranger, scan), [404, 404, 404]);
  assert.deepEqual(await statuses(writer, paper.scan), [404, 404, 404]);
  assert.deepEqual(await statuses(visitor, scan), [401, 401, 401]);
  await assertHolds(viewer, scan, 'two');
});

test('an upload that was begun before a revocation does not commit', async (t) => {
  const [slow, blocked] = [await newUser(), await newUser()];
  const [first, second] = [await newPaper(slow), await newPaper(blocked)];
  const finish = await heldRequest(url + first.scan, 'PUT', slow, 'half');
  assert.equal(db.poolUse().busy, 0);
  await run('select from papers for update nowait');
  await signOut(slow);
  assert.equal(await finish('the rest'), 401);

  const lock = await holdLock(t, config, 'lock stored_file_chunks');
  const upload = put(blocked, second.scan, 'whole');
  await lock.awaitWaiters(1);
  await signOut(blocked);
  await lock.release();
  assert.equal((await upload).status, 401);
  assert.deepEqual([await nameAt(first), await nameAt(second)], [undefined, undefined]);
});

test('an upload that is cut off, or too large, leaves the old file', async () => {
  const user = await newUser();
  const { scan } = await newPaper(user);
  await mustPut(user, scan, 'old');
  const begin = (headers) =>
    request(url + scan, {
      method: 'PUT',
      agent: false,
      headers: { ...headers, authorization: `Bearer ${user.token}` },
    }).on('error', () => {});

  const cut = begin({ 'content-length': 2 * MB });
  await new Promise((sent) => cut.write(Buffer.alloc(MB), sent));
  cut.destroy();
  const unfinished = '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nhalf';
  assert.equal(
    (await put(user, scan, unfinished, { 'content-type': 'multipart/form-data; boundary=b' }))
      .status,
    400,
  );

  const announced = begin({ 'content-length': 50 * MB + 1 });
  announced.flushHeaders();
  const endless = begin({});
  endless.write(Buffer.alloc(50 * MB + 1));
  for (const [reply] of await Promise.all([
    once(announced, 'response'),
    once(endless, 'response'),
  ])) {
    assert.deepEqual([reply.statusCode, JSON.parse(await buffer(reply)).code], [413, 'too_large']);
  }
  for (const each of [announced, endless]) each.destroy();
  await assertHolds(user, scan, 'old');
});

test('paused downloads hold no connection, are limited for each account, and end at a revocation', async (t) => {
  const [user, other] = [await newUser(), await newUser()];
  const [large, small, others] = [
    await newPaper(user),
    await newPaper(user),
    await newPaper(other),
  ];
  await mustPut(user, large.scan, Buffer.alloc(16 * MB));
  await mustPut(user, small.scan, 'small');
  const bytes = randomBytes(600_000);
  await mustPut(other, others.scan, bytes);
  const pause = () => pausedReply(url + large.scan, user);
  const first = await pause();
  assert.ok(await waitUntil(() => db.poolUse().busy === 0, 10));
  const paused = [first, ...(await Promise.all(Array.from({ length: 9 }, pause)))];
  t.after(() => paused.map((reply) => reply.destroy()));
  const queued = user.get(large.scan);
  await assertHolds(user, small.scan, 'small');
  await assertHolds(other, others.scan, bytes);

  await signOut(user);
  for (const reply of paused) await assert.rejects(buffer(reply));
  assert.equal((await queued).status, 401);
});
