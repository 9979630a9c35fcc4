import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request } from 'node:http';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { features } from '../../src/app.ts';
import { multipart, png, pngOfSize } from '../files/samples.ts';
import { startApp, urlOf } from '../support/app.ts';
import { importerOf } from '../support/transfer.ts';

// The user's own records, as a viewer sees them.
const viewers = {
  name: 'viewers',
  routes: [],
  ownerPrefix: { path: '/view', find: async (_, user) => ({ ...user, canWrite: false }) },
};
const { app, newUser, signIn, browser } = await startApp(
  { FILES_QUOTA_MB: '1' },
  { features: [...features, viewers] },
);
const user = await newUser();

async function withPhoto() {
  const { id } = (await user.post('/api/contacts', { name: 'Ada' })).body;
  const path = `/api/contacts/${id}`;
  return { id, path, ...(await user.put(`${path}/photo`, ...(await multipart(png(), 'ada.png')))) };
}

test('a photo is a picture, and only its own routes change it', async () => {
  const { path, body, headers } = await withPhoto();
  const photo = { name: 'ada.png', type: 'image/png', size: png().length, url: `${path}/photo` };
  assert.deepEqual(
    [body.photo, (await user.get('/api/contacts')).body.items[0].photo],
    [photo, photo],
  );
  const refused = await user.put(photo.url, ...(await multipart('<svg/>', 'a.png', 'image/png')));
  assert.deepEqual([refused.status, refused.body.code], [415, 'unsupported_media_type']);

  const changed = await user.patch(path, { photo: null }, { 'if-match': headers.etag });
  assert.deepEqual(changed.body.photo, photo);
  assert.equal(changed.headers.etag, (await user.get(path)).headers.etag);
  assert.equal((await user.post('/api/contacts', { name: 'Copy', photo })).body.photo, null);
  assert.deepEqual((await user.get(photo.url)).bytes, png());
});

test('a new photo and its removal are announced', async (t) => {
  const publish = t.mock.method(app.services.events, 'publish');
  const { id, path } = await withPhoto();
  await user.delete(`${path}/photo`);
  assert.deepEqual(
    publish.mock.calls.map((call) => call.arguments[0]).slice(1),
    Array(2).fill({ ownerId: user.id, collection: 'contacts', action: 'updated', id }),
  );
});

test('a refusal stands beside the field, and a viewer has no form', async () => {
  const [{ id }, page] = [await withPhoto(), await browser(user.username)];
  for (const [status, message, ...sent] of [
    [422, 'Choose a file first', ...(await multipart('', ''))],
    [422, 'Choose a file first', png(), { 'content-type': 'image/png' }],
    [415, 'This is not a PNG', ...(await multipart('text', 'a.png'))],
    [413, 'This file does not fit', ...(await multipart(pngOfSize(1_100_000), 'a.png'))],
    [413, 'The file is larger than 50 MB', ...(await multipart(pngOfSize(53_000_000), 'a.png'))],
  ]) {
    const reply = await page.post(`/contacts/${id}/photo`, ...sent);
    assert.equal(reply.status, status);
    assert.match(
      reply.text,
      new RegExp(`ada.png.*<p class="error" id="photo-note">${message}`, 's'),
    );
  }
  const { text } = await page.get(`/view/mine/contacts/${id}`);
  assert.match(text, new RegExp(`<img src="/view/mine/api/contacts/${id}/photo"`));
  assert.doesNotMatch(text, /type="file"|photo\/delete/);
});

test('a form that fails after a sign-out does not show the contact again', async () => {
  const [{ id }, leaver] = [await withPhoto(), await signIn(user.username)];
  const headers = {
    authorization: `Bearer ${leaver.token}`,
    'content-type': 'multipart/form-data; boundary=b',
  };
  const held = request(`${await urlOf(app)}/contacts/${id}/photo`, {
    method: 'POST',
    headers,
    agent: false,
  });
  const answered = once(held, 'response');
  held.write('--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\nhalf');
  await sleep(300);
  await leaver.delete('/api/auth/secure/logout');
  held.end();
  assert.equal((await answered)[0].resume().statusCode, 303);
});

test('the default export and "Download my data" bring each photo back, also a large one', async () => {
  const roomy = await startApp();
  const owner = await roomy.newUser();
  const photos = { Ada: png(), Big: pngOfSize(4_000_000), None: null };
  for (const [firstName, bytes] of Object.entries(photos)) {
    const { id } = (await owner.post('/api/contacts', { firstName })).body;
    const headers = { 'content-type': 'image/png' };
    if (bytes) await owner.put(`/api/contacts/${id}/photo?name=é.png`, bytes, headers);
  }
  for (const path of ['/api/contacts/export', '/api/account/export']) {
    const [exported, other] = [(await owner.get(path)).bytes, await roomy.newUser()];
    const send = async () =>
      (await other.post('/api/contacts/import', exported, { 'content-type': 'text/plain' })).body;
    assert.partialDeepStrictEqual(await send(), { imported: 3 });
    const { imported, merged, skipped, warnings } = await send();
    assert.deepEqual([imported, merged, skipped, warnings], [0, 0, [], []]);
    for (const { firstName, photo } of (await other.get('/api/contacts')).body.items) {
      assert.equal(photo?.name, photos[firstName] ? 'é.png' : undefined);
      if (photo) assert.ok((await other.get(photo.url)).bytes.equals(photos[firstName]));
    }
  }
});

test('an export of format 2, which only describes a photo, is imported with a word on that', async () => {
  const described = JSON.stringify((await user.get('/api/contacts')).body.items);
  const { records, warnings } = await importerOf(newUser, 'contacts')(Buffer.from(described));
  assert.deepEqual(
    records.map(({ photo }) => photo),
    Array(5).fill(null),
  );
  assert.equal(JSON.stringify(warnings).match(/Left out: photo/g).length, 1);
});
