import assert from 'node:assert/strict';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { features } from '../../src/app.ts';
import {
  checkbox,
  editForm,
  invalidField,
  page,
  redirect,
  requireCurrent,
  view,
} from '../../src/core/index.ts';
import { instantAt, localTime } from '../../src/core/time-zones.ts';
import { assertInvalid, PASSWORD, startApp } from '../support/app.ts';
import { hiddenIn } from '../support/forms.ts';
import { scratchFolder } from '../support/stores.ts';

const viewsFolder = scratchFolder();
cpSync('views', viewsFolder, { recursive: true });
writeFileSync(
  join(viewsFolder, '_sample.hbs'),
  `<h1>Sample</h1><p>{{secret}} {{date "2027-03-01T23:30:00.000Z"}}</p><form method="post">
  {{includeTemplate "_parts/version"}}
  {{includeTemplate "_parts/field" name="title" label="core.add" autofocus=true}}
  {{includeTemplate "_parts/field" name="note" label="core.add" rows=2}}
  {{includeTemplate "_parts/field" name="pin" label="core.add" type="password"}}
  {{includeTemplate "_parts/checkbox" name="done" label="core.add"}}</form>`,
);

const done = [];
let record = { title: 'a', note: 'one\ntwo', done: true };
const show = (model) => view('_sample', { secret: '', ...model });
const routes = [
  page('GET', '/sample', { handler: () => show({ form: editForm(record) }) }),
  page('POST', '/sample', {
    form: '_sample',
    resolve: { secret: () => record && '' },
    body: z.object({ title: z.string(), note: z.string(), done: checkbox }),
    handler({ request, body }) {
      requireCurrent(request, record);
      record = body;
      return redirect('/sample');
    },
  }),
  page('POST', '/sample/secret', {
    body: z.object({ title: z.string() }),
    async handler({ body }) {
      await sleep(100);
      if (body.title === 'bad') throw invalidField('title', 'core.invalid.format');
      return show({ secret: `code-${done.push(body.title)}` });
    },
  }),
];
const navigation = [2, 1, 3].map((order) => ({ path: `/n${order}`, label: 'core.add', order }));
const options = { viewsFolder, features: [...features, { name: 'sample', routes, navigation }] };
const { config, db, sessions, newUser, browser, visitor } = await startApp({}, options);
const { DATABASE_URL, REDIS_URL, JWT_SECRET, PUBLIC_URL } = config;
const second = await startApp({ DATABASE_URL, REDIS_URL, JWT_SECRET, PUBLIC_URL }, options);
const from = { referer: `${PUBLIC_URL}/sample` };

async function openTab(user = undefined) {
  const { id, username } = user ?? (await newUser());
  const tab = await browser(username);
  return { ...tab, id, username, hidden: hiddenIn((await tab.get('/sample')).text) };
}

test('a form that is sent twice, to two instances at once, does its work once', async () => {
  const tab = await openTab();
  const send = (client, title) =>
    client.submit('/sample/secret', { ...tab.hidden, title }, { cookie: tab.cookie });
  const replies = await Promise.all([tab, second.visitor, tab].map((each) => send(each, 'x')));
  assert.deepEqual(done, ['x']);
  assert.deepEqual(new Set(replies.map(({ text }) => text)), new Set([replies[0].text]));
  assert.match(replies[0].text, /code-1/);
  const stored = await db.query.list(z.object({ sealed: z.string() }), 'select * from kept_forms');
  assert.ok(!Buffer.from(stored[0].sealed, 'base64url').includes('code-1'));

  for (const title of ['y', 'x', 'x']) await send(tab, title);
  assert.deepEqual(done, ['x', 'y', 'x']);

  assert.equal((await send(await openTab(), 'x')).status, 200);
  const stranger = await (await openTab()).submit('/sample/secret', { ...tab.hidden, title: 'x' });
  assert.deepEqual([stranger.status, stranger.text.includes('code-')], [409, false]);
  await sessions.removeAll(tab.id);
  assert.match((await send(tab, 'x')).headers.location, /^\/login/);
});

test('a repeated sign-in gets the cookie of the first, and a repeated deletion its redirect', async () => {
  const { username } = await newUser();
  const form = { ...hiddenIn((await visitor.get('/login')).text), username, password: PASSWORD };
  const [one, two] = await Promise.all([1, 2].map(() => visitor.submit('/login', form)));
  assert.deepEqual([two.status, two.headers['set-cookie']], [303, one.headers['set-cookie']]);

  const tab = await openTab({ username });
  const leave = () => tab.submit('/account/delete', { ...tab.hidden, password: PASSWORD });
  assert.deepEqual(
    [(await leave()).headers.location, (await leave()).headers.location],
    ['/', '/'],
  );
});

test('edits of different fields both stand, and a conflict reverts nothing else', async () => {
  record = { title: 'a', note: 'one\ntwo', done: true };
  const shown = { title: 'a', note: 'one\r\ntwo', done: 'true' };
  const [first, other, third] = [await openTab(), await openTab(), await openTab()];
  await first.submit('/sample', { ...first.hidden, title: 'a', note: 'theirs' });
  await other.submit('/sample', { ...other.hidden, ...shown, title: 'b' });
  assert.deepEqual(record, { title: 'b', note: 'theirs', done: false });

  const conflict = await third.submit('/sample', { ...third.hidden, ...shown, note: 'mine' });
  assert.equal(conflict.status, 412);
  assert.match(
    conflict.text,
    /name="title"[^>]* value="b".*autofocus[^>]*>&#10;mine.*>theirs<\/q>/s,
  );
  await third.submit('/sample', { ...hiddenIn(conflict.text), title: 'b', note: 'mine' });
  assert.deepEqual(record, { title: 'b', note: 'mine', done: false });
});

test('after a session has ended, only its user gets the form back, and no password', async () => {
  const tab = await openTab();
  await sessions.removeAll(tab.id);
  const typed = { ...tab.hidden, title: 'Typed <here>', note: '', pin: 'hush-hush' };
  const { headers } = await tab.submit('/sample', typed, from);
  const next = new URL(headers.location, PUBLIC_URL).searchParams.get('next');
  assert.doesNotMatch((await (await openTab()).get(next)).text, /Typed/);
  const { text } = await (await openTab(tab)).get(next);
  assert.match(text, /not been saved yet.*value="Typed &lt;here&gt;"/s);
  assert.doesNotMatch(text, /hush/);
  assert.notEqual(record.title, typed.title);

  const crossSite = await tab.submit('/sample', typed, { ...from, 'sec-fetch-site': 'cross-site' });
  assert.doesNotMatch(crossSite.headers.location, /_draft/);
});

test('a refusal leads back to its page, and a deleted record shows what was typed', async () => {
  const tab = await openTab();
  const { headers } = await tab.submit('/sample/secret', { ...tab.hidden, title: 'bad' }, from);
  assert.match((await tab.get(headers.location)).text, /expected form.*value="bad"/s);

  const kept = record;
  record = null;
  const gone = await tab.submit('/sample', { ...tab.hidden, note: 'Long text', pin: 'hush' }, from);
  record = kept;
  assert.deepEqual(
    [gone.status, /Long text/.test(gone.text), /hush/.test(gone.text)],
    [404, true, false],
  );
});

test("a page's day is the user's, else the browser's, else that of UTC", async () => {
  const tab = await openTab();
  const dayWith = async (zone) =>
    /Mar \d/.exec(
      (await tab.get('/sample', { cookie: `${tab.cookie}; time_zone=${zone}` })).text,
    )[0];
  assert.deepEqual([await dayWith('Nowhere'), await dayWith('Asia%2FTokyo')], ['Mar 1', 'Mar 2']);
  const { body } = await tab.patch('/api/account', { timeZone: 'america/new_york' });
  assert.deepEqual([body.timeZone, await dayWith('Asia%2FTokyo')], ['America/New_York', 'Mar 1']);
  for (const timeZone of ['Mars/Olympus', '+02:00', ''])
    assertInvalid(await tab.patch('/api/account', { timeZone }), 'timeZone');
});

test('a time that the clocks skip is none, and one that they repeat is the first', () => {
  const inParis = (local) => instantAt(local, 'Europe/Paris')?.toISOString();
  assert.deepEqual(['2027-03-28T02:30', '2027-03-28T03:30', '2027-10-31T02:30'].map(inParis), [
    undefined,
    '2027-03-28T01:30:00.000Z',
    '2027-10-31T00:30:00.000Z',
  ]);
  assert.equal(localTime(0, 'Asia/Kathmandu'), '1970-01-01T05:30:00');
});

test('a feature sets the places of its entries in the navigation', async () => {
  const { text } = await (await openTab()).get('/sample');
  assert.deepEqual(text.match(/(?<=href=")\/n\d/g).slice(0, 3), ['/n1', '/n2', '/n3']);
});
