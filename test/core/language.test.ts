import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeHTML } from 'entities';
import { startApp } from '../support/app.ts';

const { visitor, newUser } = await startApp();
const pick = ({ language, back = '/' }, headers) =>
  visitor.submit(`/language?${new URLSearchParams({ back })}`, { language }, headers);
const [{ name, value, expires }] = (await pick({ language: 'vi' })).cookies;
const languageFor = async (client, cookie = `${name}=${value}`) =>
  (await client.get('/', { cookie, 'accept-language': 'en' })).headers['content-language'];

test("a pick is kept, and wins over the browser's language but not over a user's own", async () => {
  assert.ok(expires > Date.now() + 300 * 86_400_000);
  assert.equal(await languageFor(visitor), 'vi');
  assert.equal(await languageFor(visitor, `${name}=xx`), 'en');
  const user = await newUser();
  assert.equal(await languageFor(user), 'vi');
  assert.equal((await user.patch('/api/account', { language: 'en' })).status, 200);
  assert.equal(await languageFor(user), 'en');
});

test('the switch leads only to this site, and takes only a known language from it', async () => {
  const back = async (back) => (await pick({ language: 'vi', back })).headers.location;
  assert.equal(await back('/login?next=%2Fa'), '/login?next=%2Fa');
  assert.equal(await back('//example.com/a'), '/');
  assert.equal((await pick({ language: 'xx' })).status, 422);
  assert.equal((await pick({ language: 'vi' }, { 'sec-fetch-site': 'cross-site' })).status, 403);
});

test("the switch keeps the page's query, as a reset link's token", async () => {
  const page = '/reset-password?token=abc';
  const [action] = /(?<=action=")\/language[^"]*/.exec((await visitor.get(page)).text);
  const { headers } = await visitor.submit(decodeHTML(action), { language: 'vi' });
  assert.equal(headers.location, page);
});
