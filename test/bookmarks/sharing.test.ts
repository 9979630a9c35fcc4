import assert from 'node:assert/strict';
import { test } from 'node:test';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { startApp } from '../support/app.ts';
import { upload } from '../support/transfer.ts';

const { db, config, events, visitor, newUser } = await startApp();

test('the public page shows shared bookmarks, and nothing else about their owner', async () => {
  const user = await newUser('Secret Name');
  const path = `/u/${user.username}`;
  const isListed = async () => (await visitor.get('/sitemap.xml')).text.includes(path);
  await user.post('/api/bookmarks', { url: 'example.com/private', tags: ['hidden'] });
  assert.deepEqual([(await visitor.get(path)).status, await isListed()], [404, false]);

  await user.post('/api/bookmarks', { url: 'example.com/open', shared: true });
  const [page, json] = [
    await visitor.get(path),
    await visitor.get(path, { accept: 'application/json' }),
  ];
  assert.ok(page.text.includes(`<link rel="canonical" href="${config.PUBLIC_URL}${path}">`));
  assert.match(
    page.text,
    /<title>Bookmarks shared by u.*<meta name="description".*example.com\/open/s,
  );
  assert.deepEqual(Object.keys(json.body.items[0]), ['url', 'title', 'note', 'tags', 'createdAt']);
  assert.doesNotMatch(
    page.text + json.text,
    new RegExp(`private|(?<!type=")hidden|Secret|${user.email}|${user.id}`),
  );
  assert.equal(await isListed(), true);

  await db.prisma.user.update({ where: { id: user.id }, data: { status: 'locked' } });
  for (const gone of [path, '/u/nobody', '/u/%01%22'])
    assert.equal((await visitor.get(gone)).status, 404);
});

test('/bookmarks answers HTML or JSON by Accept', async () => {
  const user = await newUser();
  await user.post('/api/bookmarks', { url: 'example.com' });
  const get = (accept, by = user) => by.get('/bookmarks?fields=url', { accept });
  assert.deepEqual((await get('text/html;q=0.5, application/json')).body, {
    items: [{ url: 'https://example.com' }],
    nextCursor: null,
  });
  assert.match((await get('*/*')).headers['content-type'], /^text\/html/);
  assert.equal((await get('text/vcard')).status, 406);
  assert.equal((await get('application/json', visitor)).status, 401);
});

test('each change is announced, and an import is one event', async () => {
  const user = await newUser();
  const actions = [];
  await events.ready();
  events.subscribe(user.id, { onChange: ({ action }) => actions.push(action), onLost() {} });
  await upload(user, 'bookmarks', 'url\nexample.com/1\nexample.com/2');
  const { location } = (await user.post('/api/bookmarks', { url: 'example.com' })).headers;
  await user.post('/api/bookmarks', { url: 'example.com' });
  await user.patch(location, { title: 'a' });
  await user.delete(location);
  await waitUntil(() => actions.includes('deleted') && actions.length >= 4, 10);
  const expected = ['imported', 'created', 'updated', 'deleted'];
  // The nodes of a Redis Cluster keep no order among them.
  if (process.env.TEST_REDIS_URL?.includes('+cluster'))
    assert.deepEqual(actions.toSorted(), expected.toSorted());
  else assert.deepEqual(actions, expected);
});
