import assert from 'node:assert/strict';
import { test } from 'node:test';
import { allPages, assertInvalid, startApp } from '../support/app.ts';

const { newUser, browser, visitor } = await startApp();

test('create, read, change and delete', async () => {
  const user = await newUser();
  const created = await user.post('/api/bookmarks', {
    url: 'example.com/a',
    tags: ['Go', ' go', 'c++', ''],
  });
  assert.equal(created.status, 201);
  const { id, createdAt, updatedAt, ...fields } = created.body;
  assert.deepEqual(fields, {
    url: 'https://example.com/a',
    title: '',
    note: '',
    tags: ['Go', 'c++'],
    shared: false,
  });
  const path = created.headers.location;
  assert.equal(path, `/api/bookmarks/${id}`);
  assert.deepEqual((await user.get(path)).body, created.body);

  const changed = await user.patch(path, { title: "'; drop table bookmarks; --" });
  assert.partialDeepStrictEqual(changed.body, {
    title: "'; drop table bookmarks; --",
    tags: ['Go', 'c++'],
    createdAt,
  });
  assert.equal((await user.delete(path)).status, 204);
  assert.equal((await user.get(path)).status, 404);
});

test('only web addresses are taken', async () => {
  const user = await newUser();
  for (const url of [
    'javascript:alert(1)',
    'javascript:1/2',
    'mailto:a@b.example',
    'ftp://a.example',
    'a@b.example',
    'not a url',
    'word',
    'https://',
    'http://a.example/\n1',
    '',
    7,
  ]) {
    assertInvalid(await user.post('/api/bookmarks', { url }), 'url');
  }
  for (const url of [
    'localhost:3000/a',
    'nas:5000',
    'www.example.com:8443?a=b',
    'bücher.example',
  ]) {
    assert.equal((await user.post('/api/bookmarks', { url })).body.url, `https://${url}`);
  }
});

test('the same URL again is 409 and points to the first', async () => {
  const user = await newUser();
  const add = (url, by = user) => by.post('/api/bookmarks', { url });
  const { location } = (await add('https://example.com/a')).headers;
  for (const url of ['https://EXAMPLE.com/a/', 'example.com:443/a']) {
    assert.partialDeepStrictEqual(await add(url), {
      status: 409,
      headers: { location },
      body: { location },
    });
  }
  const other = await add('https://example.com/A');
  assert.equal((await user.patch(other.headers.location, { url: 'example.com/a' })).status, 409);
  assert.equal((await add('https://example.com/a', await newUser())).status, 201);
  const race = await Promise.all([1, 2, 3].map(() => add('example.com/race')));
  assert.deepEqual(race.map(({ status }) => status).sort(), [201, 409, 409]);
});

test('each limit is reached whole, and refused past it', async () => {
  const user = await newUser();
  const noise = (length) =>
    Array.from({ length }, (_, n) => String.fromCodePoint(0x4e00 + ((n * 7919) % 20_000))).join('');
  const full = {
    url: `https://example.com/${noise(8172)}`,
    title: noise(2048),
    note: noise(100_000),
    tags: Array.from({ length: 100 }, (_, n) => noise(197) + String(n).padStart(3, '0')),
  };
  assert.partialDeepStrictEqual((await user.post('/api/bookmarks', full)).body, full);
  for (const field of ['url', 'title', 'note']) {
    assertInvalid(
      await user.post('/api/bookmarks', { ...full, [field]: `${full[field]}x` }),
      field,
    );
  }
  assertInvalid(await user.post('/api/bookmarks', { ...full, tags: [...full.tags, 'x'] }), 'tags');
  assertInvalid(await user.post('/api/bookmarks', { ...full, tags: ['ok', noise(201)] }), 'tags.1');
  assertInvalid(await user.post('/api/bookmarks', { ...full, tags: ['\0'] }), 'tags.0');
});

test('of two edits from one ETag, one is 412', async () => {
  const user = await newUser();
  const { location, etag } = (await user.post('/api/bookmarks', { url: 'example.com' })).headers;
  const edits = await Promise.all(
    ['a', 'b'].map((title) => user.patch(location, { title }, { 'if-match': etag })),
  );
  assert.deepEqual(edits.map(({ status }) => status).sort(), [200, 412]);
  const winner = edits.find(({ status }) => status === 200);
  assert.equal((await user.get(location)).headers.etag, winner.headers.etag);
});

test('lists are newest first or by title, page by page', async () => {
  const user = await newUser();
  const titles = ['zebra', 'Élan', 'apple', 'Echo', 'apple'];
  for (const [n, title] of titles.entries())
    await user.post('/api/bookmarks', { url: `example.com/${n}`, title });
  const titlesOf = async (query) =>
    (await allPages(user, `/api/bookmarks?${query}`)).map(({ title }) => title);
  assert.deepEqual(await titlesOf('limit=2'), titles.toReversed());
  assert.deepEqual(await titlesOf('limit=1&sort=title'), [
    'apple',
    'apple',
    'Echo',
    'Élan',
    'zebra',
  ]);
  assertInvalid(await user.get('/api/bookmarks?limit=201&sort=x'), 'limit', 'sort');
  assertInvalid(await user.get('/api/bookmarks?cursor=junk'), 'cursor');
});

test('the short API takes query, form and JSON parameters', async () => {
  const user = await browser((await newUser()).username);
  const { body } = await user.post('/api/user-create-item?title=C&url=example.com/c');
  await user.submit('/api/user-create-item', { title: 'A', url: 'example.com/a' });
  await user.post('/api/user-create-item', { title: 'B', url: 'example.com/b', note: 'n' });
  const titles = async () =>
    (await user.get('/api/user-items')).body.result.map(({ title }) => title);
  assert.deepEqual(await titles(), ['A', 'B', 'C']);
  assert.deepEqual((await user.delete(`/api/user-item-${body.result.id}`)).body, {
    success: true,
    result: body.result.id,
  });
  assert.deepEqual(await titles(), ['A', 'B']);

  assert.partialDeepStrictEqual(await user.post('/api/user-create-item'), {
    status: 422,
    body: { success: false, errorMessage: 'url: This is required.' },
  });
  assert.partialDeepStrictEqual(await visitor.get('/api/user-items'), {
    status: 401,
    body: { success: false },
  });
});
