import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { LOCK_KEY } from '../../src/core/db/database.ts';
import { allPages, assertInvalid, startApp } from '../support/app.ts';
import { holdLock } from '../support/held.ts';
import { importerOf, recordsOf, upload } from '../support/transfer.ts';

const { config, db, sessions, visitor, newUser } = await startApp();
const importFile = importerOf(newUser, 'bookmarks');

test('pages of large notes end early, and nothing is lost', async () => {
  const rows = Array.from({ length: 18 }, (_, n) => ({
    url: `example.org/${n}`,
    note: 'n'.repeat(100_000),
  }));
  const { user, records } = await importFile(JSON.stringify(rows));
  assert.equal(records.length, 18);
  await db.prisma.bookmark.updateMany({ where: { ownerId: user.id }, data: { shared: true } });

  for (const [client, path] of [
    [user, '/api/bookmarks?limit=200'],
    [user, '/api/bookmarks?q=example&sort=title'],
    [visitor, `/api/u/${user.username}?limit=200`],
  ]) {
    assert.equal((await client.get(path)).body.items.length, 6, path);
    assert.equal(new Set((await allPages(client, path)).map(({ url }) => url)).size, 18, path);
  }
  let [pages, cursor] = [0, ''];
  for (; cursor !== null; pages++)
    cursor = (await user.get(`/api/bookmarks?cursor=${cursor}`)).body.nextCursor;
  assert.equal(pages, 3);
  assert.ok((await visitor.get(`/u/${user.username}?limit=200`)).text.length < 700_000);
});

test('one large note among small ones is listed whole, wherever it stands', async () => {
  const rows = Array.from({ length: 7 }, (_, n) => ({
    url: `example.org/${n}`,
    note: 'n'.repeat(n === 3 ? 100_000 : n),
  }));
  const { user } = await importFile(JSON.stringify(rows));
  for (const limit of [1, 2, 3, 4, 50]) {
    const listed = await allPages(user, `/api/bookmarks?limit=${limit}`);
    assert.deepEqual(
      listed.map(({ note }) => note.length),
      [6, 5, 4, 100_000, 2, 1, 0],
    );
  }
});

test('the short list has its 300 however large they are', async () => {
  const titles = Array.from({ length: 310 }, (_, n) => `t${1000 + n}`);
  const rows = titles.map((title) => ({
    url: `example.org/${title}`,
    title,
    note: 'n'.repeat(5000),
  }));
  const { user } = await importFile(JSON.stringify(rows));
  assert.deepEqual((await user.get('/api/user-items?fields=title')).body, {
    success: true,
    result: titles.slice(0, 300).map((title) => ({ title })),
  });
});

test('thousands of tags come in pages', async () => {
  const rows = Array.from({ length: 55 }, (_, n) => ({
    url: `example.org/${n}`,
    tags: ['all', ...Array.from({ length: 99 }, (_, m) => `${n}-${m}`)],
  }));
  const { user } = await importFile(JSON.stringify(rows));
  const first = (await user.get('/api/bookmarks/tags')).body;
  const { items, nextCursor } = (await user.get(`/api/bookmarks/tags?cursor=${first.nextCursor}`))
    .body;
  assert.deepEqual(
    [first.items[0], first.items.length, nextCursor],
    [{ name: 'all', count: 55 }, 5000, undefined],
  );
  assert.equal(new Set([...first.items, ...items].map(({ name }) => name)).size, 55 * 99 + 1);
  assert.match((await user.get('/bookmarks/tags')).text, /Next page/);
});

test('a search has at most 64 different terms', async () => {
  const user = await newUser();
  const search = (count) =>
    user.get(`/api/bookmarks?q=${Array.from({ length: count }, (_, n) => `w${n}`).join('+')}`);
  assert.equal((await search(64)).status, 200);
  assertInvalid(await search(65), 'q');
});

test('an enormous record is skipped, and costs no other', async () => {
  const many = (count) => Array(count).fill('"a"').join();
  const json = (fields) =>
    `[{"url":"example.org/1"},{"url":"example.org/2",${fields}},{"url":"example.org/3"}]`;
  const csv = (cells) => `url,folder\nexample.org/1,\nexample.org/2,${cells}\nexample.org/3,\n`;
  for (const [file, reason] of [
    [json(`"tags":[${many(1_500_000)}]`), /far larger/],
    [json(`"tags":[${many(30_000)}]`), /too many values/],
    [csv('x'.repeat(3_100_000)), /far larger/],
    [csv(`${','.repeat(100_000)}x`), /more cells/],
    [csv('a/'.repeat(100_000)), /^tags/],
  ]) {
    const { imported, skipped } = await importFile(file);
    assert.deepEqual([imported, skipped.map(({ position }) => position)], [2, [2]]);
    assert.match(skipped[0].reason, reason);
  }
});

test('an import that waits in line, or is running, ends with its sign-in', async (t) => {
  for (const statement of [
    'lock table bookmarks',
    `select pg_advisory_xact_lock(${LOCK_KEY.replaceAll(':name', '$1')})`,
  ]) {
    const user = await newUser();
    const lock = await holdLock(
      t,
      config,
      statement,
      statement.includes('$1') ? [`import ${user.id}`] : [],
    );
    const imports = [1, 2].map((n) => upload(user, 'bookmarks', `url\nexample.org/${n}`));
    await sleep(500);
    await sessions.removeAll(user.id);
    await lock.release();
    assert.deepEqual(
      (await Promise.all(imports)).map(({ status }) => status),
      [401, 401],
    );
    assert.equal(await db.prisma.bookmark.count({ where: { ownerId: user.id } }), 0);
  }
});

test('only our own export shares a bookmark', async () => {
  const time = '2020-01-01T00:00:00.000Z';
  const like = {
    url: 'https://example.org',
    title: 'T',
    note: '',
    tags: [],
    shared: true,
    createdAt: time,
    updatedAt: time,
  };
  for (const file of [
    'href,description,shared\nexample.org,T,yes',
    `url,title,note,tags,shared,created_at,updated_at\nexample.org,T,,,true,${time},${time}`,
    '[{"url": "example.org", "shared": true}, {"url": "example.org/2", "shared": "yes"}]',
    JSON.stringify({ items: [{ id: 7, ...like }] }),
    '<DT><A HREF="https://example.org" PRIVATE="0" DATA-SHARED="true">T</A>',
  ]) {
    const { records, skipped } = await importFile(file);
    assert.deepEqual(
      [skipped, [...new Set(records.map(({ shared }) => shared))]],
      [[], [false]],
      file,
    );
  }

  const user = await newUser();
  await user.post('/api/bookmarks', like);
  for (const path of [
    'bookmarks/export?format=csv',
    'bookmarks/export?format=html',
    'bookmarks/export',
    'account/export',
  ]) {
    const { records } = await importFile((await user.get(`/api/${path}`)).bytes);
    assert.deepEqual(records, await recordsOf(user, 'bookmarks'), path);
  }
});
