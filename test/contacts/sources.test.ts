// Files as particular programs save them, and exports that must come back.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { MB, multipart, pngOfSize } from '../files/samples.ts';
import { startApp } from '../support/app.ts';
import { rowsOf, workbookOf } from '../support/archives.ts';
import { importerOf, upload } from '../support/transfer.ts';

const { db, newUser } = await startApp();
const importFile = importerOf(newUser, 'contacts');
const card = (...lines) => ['BEGIN:VCARD', 'VERSION:3.0', ...lines, 'END:VCARD'].join('\r\n');
const namesIn = ({ records }) => records.map(({ name }) => name).sort();

test('cards that were joined with no line break between them are two', async () => {
  assert.deepEqual(namesIn(await importFile(card('FN:Ida') + card('FN:Noor'))), ['Ida', 'Noor']);
});

test('jCard is refused by its name', async () => {
  const file = JSON.stringify([
    'vcard',
    [
      ['version', {}, 'text', '4.0'],
      ['fn', {}, 'text', 'Ida'],
    ],
  ]);
  const { status, text } = await upload(await newUser(), 'contacts', file);
  assert.deepEqual([status, /jCard/.test(text)], [422, true]);
});

test("a Polish Excel's letters are told from their bytes", async () => {
  const bytes = { Ł: 0xa3, ł: 0xb3, ó: 0xf3, ź: 0x9f, ś: 0x9c, ę: 0xea, ż: 0xbf, ń: 0xf1, ą: 0xb9 };
  const rows = [
    'Michał Dąbrowski;Spółdzielnia Łódź',
    'Bożena Wiśniewska;Księgarnia Poznań',
    'Łukasz Zieliński;Zakład Częstochowa',
  ];
  const file = Buffer.from(
    [...`Name;Company\r\n${rows.join('\r\n')}`].map((char) => bytes[char] ?? char.charCodeAt(0)),
  );
  const { records } = await importFile(file);
  assert.deepEqual(
    records.map(({ name, organization }) => `${name};${organization}`),
    rows,
  );
});

test('a merged cell counts for each of its rows, and marks and text formulas are no part of a value', async () => {
  const rows = rowsOf([
    ['Company', 'Name'],
    ['Vale Works', 'Ida'],
    ['', 'Noor'],
  ]);
  const merged = `${rows}</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells><sheetData>`;
  const { records } = await importFile(workbookOf({ People: merged }));
  assert.deepEqual(
    records.map(({ organization }) => organization),
    ['Vale Works', 'Vale Works'],
  );
  const pasted = await importFile('Name,Phone\n\u200EIda\u200F,"=""0161 496 0000"""\n');
  assert.partialDeepStrictEqual(pasted.records, [
    { name: 'Ida', phones: [{ value: '0161 496 0000' }] },
  ]);
});

test("a vCard export keeps a name's parts", async () => {
  const { user } = await importFile(
    card('N:Marsh;Ida;Jane;Prof.;III', 'FN:Prof. Ida Jane Marsh III'),
  );
  assert.match(
    (await user.get('/api/contacts/export?format=vcf')).text,
    /^N:Marsh;Ida;Jane;Prof\.;III\r$/m,
  );
});

test('an export of over 50 MB comes back with its photos, and that for iCloud leaves large ones out', async () => {
  const user = await newUser();
  for (const name of ['Ida', 'Noor', 'Vera']) {
    const { id } = (await user.post('/api/contacts', { name })).body;
    await user.put(`/api/contacts/${id}/photo`, ...(await multipart(pngOfSize(13 * MB), 'a.png')));
  }
  for (const format of ['json', 'vcf']) {
    const { bytes } = await user.get(`/api/contacts/export?format=${format}`);
    assert.ok(bytes.length > 50 * MB);
    const other = await newUser();
    assert.equal((await upload(other, 'contacts', bytes)).body.imported, 3, format);
    const { items } = (await other.get('/api/contacts')).body;
    assert.deepEqual(
      items.map(({ photo }) => photo.size),
      Array(3).fill(13 * MB),
    );
  }
  assert.doesNotMatch((await user.get('/api/contacts/export?format=icloud.vcf')).text, /PHOTO/);
});

test('too many rows are refused before one is stored, and a dry run stores none', async () => {
  const user = await newUser();
  const inserted = `select nextval('tag_counts_id_seq')::int as n`;
  const [before] = await db.prisma.$queryRawUnsafe(inserted);
  const { status, text } = await upload(
    user,
    'contacts',
    `Name,Tags\n${'a,b\n'.repeat(1_000_001)}`,
  );
  assert.deepEqual([status, /1,000,000|million/.test(text)], [422, true]);
  // A sequence is not rolled back, so it shows that no tag was ever counted.
  assert.deepEqual(await db.prisma.$queryRawUnsafe(inserted), [{ n: before.n + 1 }]);
  assert.equal((await upload(user, 'contacts', card('FN:Ida'), '?dryRun=true')).body.imported, 1);
  assert.deepEqual((await user.get('/api/contacts')).body.items, []);
});

test('a local number finds its international form, and a link holds only what can be dialled', async () => {
  const user = await newUser();
  const phones = [{ label: '', value: '+84 901 234 567 (office)' }];
  const { id } = (await user.post('/api/contacts', { name: 'Minh', phones })).body;
  assert.equal((await user.get('/api/contacts?q=0901')).body.items.length, 1);
  assert.match((await user.get(`/contacts/${id}`)).text, /href="tel:\+84901234567"/);
});
