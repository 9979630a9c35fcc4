import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { startApp } from '../support/app.ts';
import { escapeXml, rowsOf, workbookOf, zipOf } from '../support/archives.ts';
import { awkwardText, importerOf, recordsOf, savedAnew, upload } from '../support/transfer.ts';

const { db, newUser } = await startApp();
const importFile = importerOf(newUser, 'bookmarks');
const user = await newUser();

/** Into an emptied account, which is quicker than a new one. */
async function importAnew(file) {
  await db.prisma.bookmark.deleteMany({ where: { ownerId: user.id } });
  const { status, body, text } = await upload(user, 'bookmarks', file);
  assert.equal(status, 200, text);
  return { ...body, records: await recordsOf(user, 'bookmarks') };
}
const reasons = (findings) => findings.map(({ reason }) => reason).join(' ');

const [url, time] = ['https://example.org/rye', '2001-09-09T01:46:40.000Z'];
const json = JSON.stringify;
const FILES = {
  'JSON with other keys': json([
    {
      URL: url,
      Name: 'Rye',
      description: 'Crème',
      labels: [{ id: 1, name: 'bread' }, { name: 'oven' }],
      saved_at: time,
    },
  ]),
  'JSON that calls the title a description': json([
    { href: url, description: 'Rye', extended: 'Crème', tags: 'bread oven', time, toread: 'no' },
  ]),
  'JSON with the link one level down': json({
    bookmarks: [
      {
        title: 'Rye',
        note: 'Crème',
        tags: ['bread', 'oven'],
        createdAt: 1e9,
        content: { type: 'link', url },
      },
    ],
  }),
  'JSON by id': json({
    list: {
      7: {
        given_url: url,
        resolved_url: url,
        resolved_title: 'Rye',
        excerpt: 'Crème',
        tags: { bread: { item_id: 7, tag: 'bread' }, oven: { tag: 'oven' } },
        time_added: '1000000000',
      },
    },
  }),
  'JSON in collections': json({
    name: 'Me',
    collections: [
      {
        name: 'oven',
        links: [
          {
            name: 'Rye',
            url,
            tags: [{ name: 'bread' }],
            annotations: [{ quote: 'Crème' }],
            createdAt: time,
          },
        ],
      },
    ],
  }),
  "a browser's tree": json({
    roots: {
      other: { children: [], name: 'Other' },
      bar: {
        children: [
          {
            children: [
              { type: 'separator' },
              { children: [], name: 'Empty' },
              { date_added: '12644473600000000', name: 'Rye', note: 'Crème', tags: 'bread', url },
            ],
            name: 'oven',
          },
        ],
        name: 'Bar',
      },
    },
  }),
  'XML of attributes': `<?xml version="1.0"?>\n<posts><post href="${url}" description="Rye" extended="Crème" tag="bread oven" time="${time}"/></posts>`,
  'XML of elements': `<entries><entry><title><![CDATA[Rye]]></title><url>${url}</url><note>Crème</note><tags><tag>bread</tag><tag>oven</tag></tags><created_at>${time}</created_at></entry></entries>`,
  XBEL: `<!DOCTYPE xbel>\n<xbel><folder><title>bread</title><folder><title>oven</title><bookmark href="${url}" added="${time}"><title>Rye</title><desc>Crème</desc></bookmark></folder></folder></xbel>`,
  RSS: `<rss><channel><link>https://example.org</link><item><title>Rye</title><link>${url}</link><description>Crème</description><category>bread</category><category>oven</category><pubDate>Sun, 09 Sep 2001 01:46:40 GMT</pubDate></item></channel></rss>`,
  'HTML with a description': `<DT><A HREF="${url}" description="Crème" TAGS="bread,oven" ADD_DATE="1000000000">Rye</A>`,
  'HTML with a wrapped note': `<DT><A HREF="${url}" TAGS="bread,oven" ADD_DATE="1000000000">Rye</A>\n<DD>[app-notes]Crème[/app-notes]`,
  'HTML as a list': `<html><h2>oven</h2>\n<ul><li><a href="${url}" tags="bread" time_added="1000000000">Rye</a> - Crème</li></ul>`,
  'CSV in German': `Titel;Adresse;Notiz;Schlagwörter;Erstellt am\nRye;${url};Crème;"['bread', 'oven']";09.09.2001 01:46:40`,
};

for (const [kind, text] of Object.entries(FILES)) {
  test(`${kind} is read whole, however it was saved`, async () => {
    for (const [how, file] of Object.entries({
      plain: text,
      zip: zipOf({ a: text }),
      ...savedAnew(text),
    })) {
      const { records, skipped, warnings } = await importAnew(file);
      const expected = {
        url,
        title: 'Rye',
        note: 'Crème',
        tags: ['bread', 'oven'],
        shared: false,
        createdAt: time,
        updatedAt: time,
      };
      assert.deepEqual([records, skipped], [[expected], []], how);
      assert.match(reasons(warnings), how === 'windows-1252' ? /^The file.*again.$/ : /^$/, how);
    }
  });
}

test('a list of links is read in each way that people write one', async () => {
  const lines = [
    `${url}/1`,
    `${url}/2 | "Two" | <More>`,
    `Three: ${url}/3`,
    `- [Four](${url}/4)`,
    'Five',
    `${url}/5`,
    '',
    'Just words',
    '',
    'example.org/6,7',
  ];
  const { records, skipped } = await importAnew(lines.join('\r\n'));
  assert.deepEqual(
    records.map(({ url, title }) => `${url.at(-1)} ${title}`),
    ['1 ', '2 "Two" | <More>', '3 Three', '4 Four', '5 Five', '7 '],
  );
  assert.partialDeepStrictEqual(skipped, [{ record: 'Just words' }]);
});

test('any title comes back from XML, a workbook and a list of links', async () => {
  const title = awkwardText(200).map(
    (text) => `a${text.replace(/\s/g, ' ').slice(0, 900).toWellFormed()}z`,
  );
  const property = fc.asyncProperty(fc.array(title, { minLength: 1 }), async (titles) => {
    const each = (write) => titles.map((title, n) => write(`${url}/${n}`, title));
    for (const file of [
      `<links>${each((url, title) => `<link url="${url}" title="${escapeXml(title)}"/>`).join('')}</links>`,
      workbookOf({ Links: rowsOf([['URL', 'Title'], ...each((...cells) => cells)]) }),
      each((url, title) => `${url} | ${title}`).join('\n'),
    ])
      assert.deepEqual(
        (await importAnew(file)).records.map(({ title }) => title),
        titles,
      );
  });
  await fc.assert(property, { seed: 14, numRuns: 15 });
});

test('states become tags, and what is not read is named once', async () => {
  const { records, warnings } = await importAnew(
    `url,status,starred,Mood,Blank,public\n${url}/1,unread,0,,,\n${url}/2,archive,1,calm,,yes\n${url}/3,unread,0,sad,,yes`,
  );
  assert.deepEqual(
    records.map(({ tags, shared }) => [tags, shared]),
    [
      [[], false],
      [['archive', 'favorite'], false],
      [[], false],
    ],
  );
  assert.match(
    warnings.map(({ position, reason }) => `${position} ${reason}`).join('\n'),
    /^1 .*unread.*\n2 .*private here.*\n2 Left out: Mood.$/,
  );
});

test("an XML file's own entities are not expanded", async () => {
  const { records } = await importAnew(
    `<?xml version="1.0"?><!DOCTYPE posts [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><posts><post href="${url}" title="&b;"/></posts>`,
  );
  assert.equal(records[0].title, '&b;');
});

const inFolder = (folder, note, title = 'Rye') =>
  `<DT><H3>${folder}</H3><DL><DT><A HREF="${url}">${title}</A><DD>${note}</DL>`;

test('one URL twice keeps both folders and all notes, and a second import changes nothing', async () => {
  const file =
    inFolder('a', 'One<DD><blockquote color="red">Two</blockquote>') +
    inFolder('b', 'Three', 'Loaf');
  const { user, records, ...report } = await importFile(file);
  assert.partialDeepStrictEqual(records, [
    { title: 'Rye', note: 'One\n\nTwo\n\nThree', tags: ['a', 'b'] },
  ]);
  assert.partialDeepStrictEqual(report, {
    imported: 1,
    duplicates: 1,
    merged: 1,
    merges: [{ position: 2, record: url, reason: 'Added: #b, "Three".' }],
  });
  assert.match(reasons(report.warnings), /"Loaf"/);

  const [{ id }] = (await user.get('/api/bookmarks')).body.items;
  await user.patch(`/api/bookmarks/${id}`, { title: 'Mine', note: 'Mine', tags: [] });
  const edited = await recordsOf(user, 'bookmarks');
  assert.partialDeepStrictEqual((await upload(user, 'bookmarks', file)).body, {
    duplicates: 2,
    merged: 0,
  });
  assert.deepEqual(await recordsOf(user, 'bookmarks'), edited);

  await upload(user, 'bookmarks', file + inFolder('c', 'Four'));
  const [merged] = await recordsOf(user, 'bookmarks');
  assert.deepEqual([merged.title, merged.note, merged.tags], ['Mine', 'Mine\n\nFour', ['c']]);
  assert.ok(merged.updatedAt > edited[0].updatedAt);
});

test('nothing is merged into a bookmark that is shared, full, or older than merging', async () => {
  for (const [change, reason] of [
    ['shared = true', /is shared.*"Secret"/],
    [`note = repeat('n', 100000)`, /no room.*"Secret"/],
    ['import_marks = null', /before imports could merge.*"Secret"/],
  ]) {
    await importAnew(inFolder('a', 'One'));
    await db.query.execute(`update bookmarks set ${change} where owner_id = :id`, user);
    const before = await recordsOf(user, 'bookmarks');
    assert.match(
      reasons((await upload(user, 'bookmarks', inFolder('b', 'Secret'))).body.warnings),
      reason,
    );
    assert.deepEqual(await recordsOf(user, 'bookmarks'), before);
  }
});

test('an old export does not bring back what was edited since', async () => {
  const user = await newUser();
  const { id } = (await user.post('/api/bookmarks', { url, note: 'Old', tags: ['old'] })).body;
  const files = await Promise.all(
    ['json', 'csv', 'html'].map((format) => user.get(`/api/bookmarks/export?format=${format}`)),
  );
  await user.patch(`/api/bookmarks/${id}`, { note: 'New', tags: [] });
  for (const { bytes } of files)
    assert.equal((await upload(user, 'bookmarks', bytes)).body.merged, 0);
});

test('the HTML export has each folder once, however many bookmarks there are', async () => {
  const tags = [['a', 'b'], [], ['a'], ['c']];
  await importAnew(
    json(Array.from({ length: 1200 }, (_, n) => ({ url: `${url}/${n}`, tags: tags[n % 4] }))),
  );
  const { text } = await user.get('/api/bookmarks/export?format=html');
  const outline = text
    .replace(/(<DT><A .*\n){300}/g, '*')
    .replace(/<DT><H3>(.)<\/H3>\n<DL><p>\n/g, '$1(')
    .replaceAll('</DL><p>\n', ')');
  assert.equal(outline.split('\n').at(-1), '*a(*b(*))c(*))');
});

test("a workbook's links that no cell shows are named once", async () => {
  const formula = `<row><c t="str"><f>HYPERLINK("${url}/3?all","x")</f><v>example.org/3</v></c></row>`;
  const rows = rowsOf([['URL'], ['Example.org/1'], ['example.org/2']]) + formula;
  const { imported, warnings } = await importAnew(
    workbookOf({ Links: rows }, [], '', ['http://example.org/1/', `${url}/2/deeper`]),
  );
  assert.deepEqual([imported, warnings.length], [3, 1]);
  assert.match(reasons(warnings), /read: \S+\/rye\/2\/deeper, \S+\/rye\/3\?all\. /);
});

test("Opera's old format is refused by its name", async () => {
  const file =
    'Opera Hotlist version 2.0\nOptions: encoding = utf8, version=3\n\n#URL\n\tNAME=Rye\n\tURL=https://example.org/\n';
  const { status, text } = await upload(user, 'bookmarks', file);
  assert.deepEqual([status, /Opera/.test(text)], [422, true]);
});
