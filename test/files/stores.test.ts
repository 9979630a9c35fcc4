import assert from 'node:assert/strict';
import { hash, randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { after, test } from 'node:test';
import { parseSettings } from '../../src/config.ts';
import { files } from '../../src/features/files/index.ts';
import { FileSettings } from '../../src/features/files/settings.ts';
import { PASSWORD, startApp, urlOf } from '../support/app.ts';
import { holdLock, pausedReply } from '../support/held.ts';
import { assertHolds, mustPut, put, startPapers } from './papers.ts';
import { MB } from './samples.ts';
import { SECRET, signatureOf, startS3 } from './strict-s3.ts';

const s3 = await startS3(after);
const inPostgres = await startPapers();
const { config, run, newPaper } = inPostgres;
const beside = (settings) => startPapers({ DATABASE_URL: config.DATABASE_URL, ...settings });
const inS3 = await beside({ FILES_URL: s3.urlOf('first') });

const idsInPostgres = async () =>
  (await run('select distinct file_id from stored_file_chunks')).map((row) => row.file_id);

for (const [store, app, stored] of [
  ['Postgres', inPostgres, idsInPostgres],
  ['S3', inS3, () => s3.keysIn('first')],
]) {
  test(`${store}: bytes go with their record, however it goes`, async () => {
    const [user, leaver] = [await app.newUser(), await app.newUser()];
    const [kept, removed, cleared, moved, parent] = await Promise.all(
      [user, user, user, leaver, user].map((owner) => newPaper(owner)),
    );
    for (const { scan } of [kept, kept, removed, cleared, await newPaper(user, parent)])
      await mustPut(user, scan, 'bytes');
    for (const { scan } of [moved, await newPaper(leaver)]) await mustPut(leaver, scan, 'bytes');
    assert.equal((await stored()).length, 7);

    await user.delete(removed.scan);
    await run('update papers set scan = null where id = $1', [cleared.id]);
    await run('update papers set owner_id = $2 where id = $1', [moved.id, user.id]);
    await run('delete from papers where id = $1', [parent.id]);
    assert.equal((await leaver.delete('/api/account', { password: PASSWORD })).status, 204);
    await app.cleanUp();
    assert.equal((await stored()).length, 2);
    assert.deepEqual(
      await run('select owner_id from stored_files'),
      Array(2).fill({ owner_id: user.id }),
    );
    for (const { scan } of [kept, moved]) await assertHolds(user, scan, 'bytes');

    await run('truncate papers');
    await app.cleanUp();
    assert.deepEqual([await stored(), await run('select from stored_files')], [[], []]);
  });

  test(`${store}: an upload is spared while it lives, and cannot be kept once it counts as dead`, async (t) => {
    const user = await app.newUser();
    const { scan } = await newPaper(user);
    const lock = await holdLock(t, config, 'lock papers in share mode');
    const upload = put(user, scan, 'bytes');
    await lock.awaitWaiters(1);
    await app.cleanUp();
    assert.equal((await stored()).length, 1);
    await run(`update stored_files set state = 'dropped'`);
    await app.cleanUp();
    await lock.release();
    assert.deepEqual([(await upload).status, (await user.get(scan)).status], [409, 404]);
    await app.cleanUp();
    assert.deepEqual([await stored(), await run('select from stored_files')], [[], []]);
  });
}

test('drop_files takes the files of a column that is about to go', async () => {
  const user = await inPostgres.newUser();
  await mustPut(user, (await newPaper(user)).scan, 'bytes');
  await run(`call drop_files('papers', 'scan'); alter table papers drop scan`);
  await inPostgres.cleanUp();
  assert.deepEqual(await idsInPostgres(), []);
  await run(`alter table papers add scan jsonb; call keep_files('papers', 'scan')`);
});

test('a change of FILES_URL loses nothing, in downloads, exports and removal', async () => {
  const inSecond = await beside({ FILES_URL: s3.urlOf('second', encodeURIComponent(SECRET)) });
  const { username, id } = await inPostgres.newUser();
  const clients = await Promise.all(
    [inPostgres, inS3, inSecond].map((app) => app.signIn(username)),
  );
  const sent = [];
  for (const client of clients) {
    for (const bytes of [randomBytes(MB + 1), Buffer.alloc(0)]) {
      sent.push({ ...(await newPaper({ id })), bytes });
      await mustPut(client, `${sent.at(-1).scan}?name=é`, bytes);
    }
  }
  assert.deepEqual([(await s3.keysIn('first')).length, (await s3.keysIn('second')).length], [2, 2]);
  for (const client of clients) {
    for (const { scan, bytes } of sent) await assertHolds(client, scan, bytes);
    const part = await client.get(sent[2].scan, { range: 'bytes=-5' });
    assert.deepEqual(part.bytes, sent[2].bytes.subarray(-5));
  }
  assert.deepEqual(
    (await clients[0].get('/api/account/export')).body.files,
    sent.map(({ id, bytes }) => ({
      collection: 'papers',
      recordId: id,
      field: 'scan',
      name: 'é',
      type: 'application/octet-stream',
      size: bytes.length,
      sha256: hash('sha256', bytes),
      base64: bytes.toString('base64'),
    })),
  );
  const buckets = await run('select * from stored_file_buckets');
  for (const text of buckets.flatMap(Object.values))
    assert.doesNotMatch(text + Buffer.from(text, 'base64url'), /secret/);

  const rekeyed = await beside({ JWT_SECRET: 'another secret, which is long enough too' });
  assert.match(await files.startNote(rekeyed), /files at http:.*\/first\/ are out of reach/);
  assert.equal(await files.startNote(inPostgres), '');
  assert.equal((await (await rekeyed.signIn(username)).get(sent[2].scan)).status, 503);

  await run('delete from users where id = $1', [id]);
  const left = async () =>
    [await idsInPostgres(), await s3.keysIn('first'), await s3.keysIn('second')].map(
      (ids) => ids.length,
    );
  // To each of these, the other buckets could be those of the database that it is a copy of.
  await inPostgres.cleanUp();
  assert.deepEqual(await left(), [0, 2, 2]);
  await inSecond.cleanUp();
  assert.deepEqual(await left(), [0, 2, 0]);
  assert.match(await files.startNote(inSecond), /^Deleted files stay at http:.*\/first\/ until/);
  await inS3.cleanUp();
  assert.deepEqual(await left(), [0, 0, 0]);
});

test('a store that is down is a 503, leaves the old file, and is cleaned when it is back', async (t) => {
  t.after(() => delete s3.meddle);
  const user = await inS3.newUser();
  const [{ scan, id }, bytes] = [await newPaper(user), randomBytes(MB)];
  let failures = 2;
  s3.meddle = (_, reply) => failures-- > 0 && reply.writeHead(503).end('<Code>SlowDown</Code>');
  await mustPut(user, scan, bytes);

  for (const meddle of [
    (asked) => asked.socket.destroy(),
    (_, reply) => reply.writeHead(403).end(),
  ]) {
    s3.meddle = meddle;
    for (const { status, body, headers } of [await put(user, scan, 'new'), await user.get(scan)])
      assert.deepEqual(
        [status, body.code, headers['content-disposition']],
        [503, 'unavailable', undefined],
      );
  }
  s3.meddle = null;
  await assertHolds(user, scan, bytes);

  const local = await newPaper(user);
  await mustPut(await inPostgres.signIn(user.username), local.scan, 'bytes');
  await run('delete from papers where id = any($1)', [[id, local.id]]);
  s3.meddle = (_, reply) => reply.writeHead(403).end();
  await inS3.cleanUp();
  assert.deepEqual([(await s3.keysIn('first')).length, await idsInPostgres()], [1, []]);
  s3.meddle = null;
  await inS3.cleanUp();
  assert.deepEqual([await s3.keysIn('first'), await run('select from stored_files')], [[], []]);
});

test('a download goes on where it was when S3 has dropped the connection', async (t) => {
  t.after(() => delete s3.meddle);
  const user = await inS3.newUser();
  const [{ scan }, bytes, ranges] = [await newPaper(user), randomBytes(24 * MB), []];
  await mustPut(user, scan, bytes);
  s3.meddle = ({ headers }) => void ranges.push(headers.range);
  const paused = await pausedReply((await urlOf(inS3.app)) + scan, user);
  s3.front.closeAllConnections();
  assert.ok((await buffer(paused)).equals(bytes));
  assert.equal(ranges.length, 2);
});

test('a 404 for deleting what is gone is no failure, and a session token is signed', async (t) => {
  t.after(() => delete s3.meddle);
  const app = await beside({ FILES_URL: `${s3.urlOf('first')}&sessionToken=a+b/c=` });
  const [user, tokens] = [await app.newUser(), []];
  const { scan } = await newPaper(user);
  s3.meddle = ({ headers }) => void tokens.push(headers['x-amz-security-token']);
  await mustPut(user, scan, 'bytes');
  assert.deepEqual(tokens, ['a+b/c=']);

  await user.delete(scan);
  for (const [code, left] of [
    ['NoSuchBucket', 1],
    ['NoSuchKey', 0],
  ]) {
    s3.meddle = (_, reply) => reply.writeHead(404).end(`<Code>${code}</Code>`);
    await app.cleanUp();
    assert.equal((await run(`select from stored_files where state = 'dropped'`)).length, left);
  }
});

test("the test's own signer gives the signature of the example in S3's documentation", () => {
  const headers = {
    host: 'examplebucket.s3.amazonaws.com',
    range: 'bytes=0-9',
    'x-amz-content-sha256': hash('sha256', ''),
    'x-amz-date': '20130524T000000Z',
  };
  const secret = 'wJalrXUtnFEMI/K7MDENG/bPxRfiCYEXAMPLEKEY';
  assert.equal(
    signatureOf(
      { method: 'GET', url: '/test.txt', headers },
      Object.keys(headers),
      secret,
      'us-east-1',
    ),
    'f0e8bdb87c964420e857bd35b5d6ed310bd44f0170aba48dd91039c6036bdb41',
  );
});

test('FILES_URL names an address, and a bad one stops the start without showing its secret', async () => {
  const read = (FILES_URL) => parseSettings(FileSettings, { FILES_URL }).FILES_URL;
  for (const [rest, address] of [
    ['docs', 'https://docs.s3.us-east-1.amazonaws.com/'],
    ['my.docs?region=eu-west-1', 'https://s3.eu-west-1.amazonaws.com/my.docs/'],
    ['docs?endpoint=https://a.example:9000&forcePathStyle=false', 'https://docs.a.example:9000/'],
    ['docs?region=cn-north-1', 'https://docs.s3.cn-north-1.amazonaws.com.cn/'],
    ['docs/?endpoint=https%3A%2F%2Fa.example%2Fs3%2F&region=auto', 'https://a.example/s3/docs/'],
  ]) {
    const { secretAccessKey, address: built } = read(`s3://KEY:a/b+c%23@d@${rest}`);
    assert.deepEqual([secretAccessKey, built], ['a/b+c#@d', address]);
  }
  const isClear = ({ message }) =>
    /^Bad setting: FILES_URL [^\n]+$/.test(message) && !/hush/.test(message);
  for (const rest of [
    '',
    '@',
    '@docs/folder',
    '@docs?endpoint=ftp://a',
    '@docs?endpoint=',
    '@docs?regoin=a',
    '@docs?region=a/b',
  ])
    assert.throws(() => read(`s3://KEY:hush${rest}`), isClear, rest);
  await assert.rejects(
    startApp({ DATABASE_URL: config.DATABASE_URL, FILES_URL: 'https://KEY:hush@docs' }),
    isClear,
  );
});
