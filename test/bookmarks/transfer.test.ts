import assert from 'node:assert/strict';
import { request } from 'node:http';
import { test } from 'node:test';
import { parse } from 'csv-parse/sync';
import * as fc from 'fast-check';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { assertInvalid, startApp, urlOf } from '../support/app.ts';
import {
  assertRoundTrips,
  awkwardText,
  importerOf,
  inAnyOrder,
  recordsOf,
  savedAnew,
  upload,
} from '../support/transfer.ts';

const { app, db, newUser } = await startApp();
const url = await urlOf(app);
const importFile = importerOf(newUser, 'bookmarks');
const manyRows = (count) =>
  `url\n${Array.from({ length: count }, (_, n) => `example.org/${n}`).join('\n')}`;

const BROWSER = `<!DOCTYPE NETSCAPE-Bookmark-file-1>
<META HTTP-EQUIV="Content-Type" CONTENT="text/html; charset=UTF-8">
<H1>Bookmarks</H1>
<DL><p>
  <DT><A HREF="place:sort=8">Recent</A>
  <DT><A HREF="https://example.org/?a=1&copy=2&amp;b" ADD_DATE="1000000000" TAGS="one , Two words" PRIVATE="0">Café &amp;amp; 5 €</A>
  <DD>Lines:
  - indented

<script> <a href="https://example.org/in-note">stays</a> if a<b
  <DT><H3>Work, 2020</H3>
  <DD>About the folder
  <DL><p>
    <DT><H3>Empty</H3><DL><p></DL><p>
    <DT><H3>Inner</H3>
    <DL><p><dt><a href='https://example.org/ms' add_date=1000000001000>Milli</a></DL><p>
    <DT><A HREF="https://example.org/us" ADD_DATE="1000000002000000">Micro
  </DL><p>
  <DT><A HREF="https://EXAMPLE.org/us/">Again</A>
  <DT><A HREF="https://example.org/chromium" ADD_DATE="12644473603000000"></A>
</DL><p>
`;

test("a browser's HTML keeps titles, notes, tags, folders and dates", async () => {
  const { records, imported, duplicates, skipped } = await importFile(BROWSER);
  assert.deepEqual([imported, duplicates], [4, 1]);
  assert.partialDeepStrictEqual(skipped, [{ position: 1, record: 'place:sort=8' }]);
  assert.deepEqual(
    records.map(({ url, title, note, tags, createdAt, shared }) => [
      url,
      title,
      note,
      tags,
      createdAt.slice(11),
      shared,
    ]),
    [
      [
        'https://example.org/?a=1&copy=2&b',
        'Café &amp; 5 €',
        'Lines:\n  - indented\n\n<script> <a href="https://example.org/in-note">stays</a> if a<b',
        ['one', 'Two words'],
        '01:46:40.000Z',
        false,
      ],
      ['https://example.org/ms', 'Milli', '', ['Work, 2020', 'Inner'], '01:46:41.000Z', false],
      ['https://example.org/us', 'Micro', '', ['Work, 2020'], '01:46:42.000Z', false],
      ['https://example.org/chromium', '', '', [], '01:46:43.000Z', false],
    ],
  );
});

test("Pocket's HTML, and the CSV of Pocket, Raindrop and Instapaper", async () => {
  for (const file of [
    '<html><h1>Unread</h1><ul><li><a href="https://example.org" time_added="1000000000" tags="a,b c">T</a></li></ul>',
    'title,url,time_added,tags,status\nT,https://example.org,1000000000,a|b c,unread',
    'id,title,note,excerpt,url,folder,tags,created\n1,T,,,https://example.org,b c,a,2001-09-09T03:46:40.000+02:00',
    'URL,Title,Selection,Folder,Timestamp,Tags\nhttps://example.org,T,,,1000000000,"[""a"",""b c""]"',
  ]) {
    const [{ url, title, tags, createdAt }] = (await importFile(file)).records;
    assert.deepEqual(
      [url, title, tags, createdAt],
      ['https://example.org', 'T', ['a', 'b c'], '2001-09-09T01:46:40.000Z'],
    );
  }
});

test('a file gives the same result however it was saved', async () => {
  const csv =
    'url,title,note,created\nexample.org/1,Café 5 €,"one\ntwo",2020-01-02\nexample.org/2,B,,2020-01-03\n';
  const layouts = {
    semicolons: csv.replaceAll(',', ';'),
    'spaces after commas': csv.replaceAll(',', ', '),
    tabs: csv.replaceAll(',', '\t'),
    'header case': csv.replace('url,title', ' URL ,Title'),
    'empty rows and a title': `sep=,\nMy "links", 2020\n\n${csv.replace('\nexample.org/2', '\n\n,,,\nexample.org/2')}`,
  };
  for (const [text, more] of [
    [BROWSER, {}],
    [csv, layouts],
  ]) {
    const { user, ...expected } = await importFile(text);
    for (const [name, file] of Object.entries({ ...savedAnew(text), ...more })) {
      const { user, ...actual } = await importFile(file);
      if (name === 'windows-1252') assert.match(actual.warnings.shift().reason, /windows-1252/);
      assert.deepEqual(actual, expected, name);
    }
  }
});

test('a code page is guessed or chosen, and one that cannot be told is asked for', async () => {
  const fileOf = (title) => Buffer.from(`url,title\nexample.org,${title}`, 'latin1');
  const titleIn = async (...given) => (await importFile(...given)).records[0].title;
  assert.equal(await titleIn(fileOf('\xcc\xee\xf1\xea\xe2\xe0')), 'Москва');
  assert.equal(
    await titleIn(fileOf('Ji\xf8\xed Dvo\xf8\xe1k z \xc8e\xf8ovky')),
    'Jiří Dvořák z Čeřovky',
  );
  for (const western of ['José Muñoz', 'Hélène', 'Noël', 'Ø 12 mm', 'ÄÖÜ äöü ß'])
    assert.equal(await titleIn(fileOf(western)), western);
  const unknown = fileOf('\xfa\xfa\xfa\xfa\xfa\xa4');
  assert.match((await upload(await newUser(), 'bookmarks', unknown)).text, /character set/);
  assert.equal(await titleIn(unknown, '?charset=windows-1251'), 'ъъъъъ¤');
});

test('a bad record is skipped with its reason, and a bad date is only a warning', async () => {
  const rows = [
    'example.org/1,ok,someday',
    `example.org/2,${'x'.repeat(2049)},`,
    'example.org/3,a\0,',
    'example.org/4,a,b,c',
    'example.org/5,"open,',
    'example.org/6,ok,03/04/2020',
  ];
  const { imported, skipped, warnings } = await importFile(`url,title,created\n${rows.join('\n')}`);
  assert.equal(imported, 3);
  const report = (findings) =>
    findings.map(({ position, reason }) => `${position} ${reason}`).join('\n');
  assert.match(report(skipped), /^2 title: .*2,048.*\n4 .*more cells.*\n5 .*never closed.$/);
  assert.match(report(warnings), /^1 "someday" is not a date.*\n6 .*ambiguous/);

  const json = await importFile(
    '[{"url": "example.org/1"}, 5, {"url": nope}, {"url": "example.org/\\ud800"}, {"url": "example.org/2"}]',
  );
  assert.deepEqual([json.imported, json.skipped.map(({ position }) => position)], [2, [2, 3, 4]]);
});

test('deep folders and one huge line are read', async () => {
  const link = (n) => `<DT><A HREF="https://example.org/${n}">${n}</A>`;
  const deep = Array.from({ length: 50_000 }, (_, n) => `<DT><H3>f${n}</H3><DL><p>`).join('');
  const { imported, skipped } = await importFile(
    `<DL>${link(1)}<DD>${'x'.repeat(5e6)}${deep}${link(2)}${'</DL>'.repeat(49_999)}${link(3)}`,
  );
  assert.equal(imported, 1);
  assert.deepEqual(
    skipped.map(({ reason }) => reason.split(':')[0]),
    ['note', 'tags'],
  );
});

test('what is no bookmarks file is 422 and names the formats', async () => {
  const user = await newUser();
  for (const file of [
    '',
    'just words',
    '<html><a href="https://example.org">a page</a>',
    '{"a": 1}',
    '{"history": [{"url": "example.org"}]}',
    '[1]',
    'name,phone\na,1',
    Buffer.from('\x89PNG\r\n\x1a\n\0\0\xff\xfe\xfd\xfc', 'latin1'),
  ]) {
    const reply = await upload(user, 'bookmarks', file);
    assertInvalid(reply, 'file');
    assert.match(reply.text, /HTML.*CSV.*JSON/);
  }
});

test('the file may come under any content type, or as a multipart field', async () => {
  const user = await newUser();
  const send = (body, headers = {}) =>
    fetch(`${url}/api/bookmarks/import`, {
      method: 'POST',
      body,
      duplex: 'half',
      headers: { authorization: `Bearer ${user.token}`, ...headers },
    });
  const form = (name, content) => {
    const data = new FormData();
    data.append(name, new Blob([content]), 'a.txt');
    return data;
  };
  for (const type of ['application/json', 'application/x-www-form-urlencoded', 'text/html']) {
    assert.equal((await send(BROWSER, { 'content-type': type })).status, 200);
  }
  assert.equal((await (await send(form('file', BROWSER))).json()).duplicates, 5);
  assert.equal((await send(form('other', BROWSER))).status, 422);
  assert.equal(
    (await send('--x\r\nbroken', { 'content-type': 'multipart/form-data; boundary=x' })).status,
    400,
  );

  const tooLarge = Buffer.alloc(50 * 1024 * 1024 + 1, 'a');
  for (const body of [tooLarge, form('file', tooLarge), new Blob([tooLarge]).stream()]) {
    assert.equal((await send(body)).status, 413);
  }
});

test('the same file twice at once adds it once', async () => {
  const user = await newUser();
  const replies = await Promise.all([1, 2].map(() => upload(user, 'bookmarks', manyRows(2500))));
  assert.deepEqual(replies.map(({ body }) => body.imported).sort(), [0, 2500]);
});

test('an import that is interrupted leaves nothing behind', async () => {
  const user = await newUser();
  const cutShort = JSON.stringify(
    Array.from({ length: 2500 }, (_, n) => ({ url: `example.org/${n}` })),
  ).slice(0, -9);
  assertInvalid(await upload(user, 'bookmarks', cutShort), 'file');

  const writing = () =>
    db.query.count(
      `select from pg_stat_activity where datname = current_database() and backend_xid is not null and backend_type = 'client backend'`,
    );
  const sending = request(`${url}/api/bookmarks/import`, {
    method: 'POST',
    headers: { authorization: `Bearer ${user.token}` },
  });
  sending.on('error', () => {}).end(manyRows(100_000));
  assert.ok(await waitUntil(writing, 30));
  sending.destroy();
  assert.ok(await waitUntil(async () => !(await writing()), 60));
  assert.deepEqual(await recordsOf(user, 'bookmarks'), []);
});

test('export and import give the same records, and no CSV cell is a formula', async () => {
  const bookmark = fc.record({
    url: awkwardText().map((path) => `https://example.org/${path.replace(/\p{Cc}/gu, '')}`),
    title: awkwardText(),
    note: awkwardText(30),
    tags: fc.array(awkwardText(5), { maxLength: 4 }),
    shared: fc.boolean(),
  });
  await assertRoundTrips(
    newUser,
    'bookmarks',
    ['json', 'html', 'csv'],
    bookmark,
    (format, text) => {
      if (format === 'csv')
        for (const cell of parse(text, { bom: true }).flat())
          assert.doesNotMatch(cell, /^(\t|\s*[=+\-@])/);
    },
  );
});

test('"Download my data" holds the bookmarks, and can be imported', async () => {
  const { user, records } = await importFile(BROWSER);
  const data = await user.get('/api/account/export');
  assert.match(data.headers['content-disposition'], /^attachment/);
  assert.equal(data.body.account.id, user.id);
  assert.deepEqual(inAnyOrder((await importFile(data.bytes)).records), inAnyOrder(records));
});

test('a stray quote or stray markup costs no other record', async () => {
  const paths = ({ records }) =>
    records
      .map(({ url }) => url.at(-1))
      .sort()
      .join('');
  const csv = await importFile(
    'url,title\nexample.org/a,"Open\nexample.org/b,B\nexample.org/c,"C"\nexample.org/d,"""D""\nD"\nexample.org/e,"Open\nexample.org/f,F',
  );
  assert.deepEqual([paths(csv), csv.skipped.map(({ position }) => position)], ['bcdf', [1, 5]]);

  const link = (name, rest = '') => `<DT><A HREF="https://example.org/${name}">${rest}\n`;
  const html = await importFile(
    `${link('a', 'A</A><DD>use <!-- to open')}${link('b', 'a <b c="x')}${link('c', 'C</A><DD>x --> y')}<DT><A HREF="https://exa`,
  );
  assert.deepEqual([paths(html), html.skipped.map(({ position }) => position)], ['abc', [4]]);
  assert.ok(html.records.some(({ note }) => note === 'use <!-- to open'));
});

test('one huge tag or list of tags is read to its end', async () => {
  const attributes = ` x="${'x'.repeat(30_000)}"`.repeat(400);
  const file = `<DT><A HREF="example.org/1"${attributes}>A</A><DT><A HREF="example.org/2" TAGS='"${'a'.repeat(12e6)}'>B</A>`;
  assert.partialDeepStrictEqual(await importFile(file), {
    imported: 1,
    skipped: [{ position: 2 }],
  });
});

test('a link is read whole, wherever a long icon puts the end of a piece', async () => {
  const link = (n) =>
    `<DT><A ICON="${'x'.repeat(16_300 + n)}" HREF="https://example.org/${n}" TAGS="a,b">Title</A><DD>Note\n`;
  const { records } = await importFile(Array.from({ length: 80 }, (_, n) => link(n)).join(''));
  assert.equal(new Set(records.map(({ url }) => url)).size, 80);
  for (const { url, title, note, tags } of records) {
    assert.match(url, /^https:\/\/example\.org\/\d+$/);
    assert.deepEqual([title, note, tags], ['Title', 'Note', ['a', 'b']]);
  }
});
