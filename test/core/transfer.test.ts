import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { z } from 'zod';
import { readingOf } from '../../src/collections/transfer/reading.ts';
import { readRecordCsv } from '../../src/collections/transfer/record-csv.ts';
import { tagsIn } from '../../src/collections/transfer/tag-lists.ts';
import { Problem } from '../../src/core/http/problem.ts';
import { openScratchFile } from '../../src/core/http/upload.ts';
import { openTable } from '../../src/lib/formats/csv.ts';
import { UnreadableFile } from '../../src/lib/formats/entry.ts';
import { readJson } from '../../src/lib/formats/json.ts';
import { findRecords } from '../../src/lib/formats/json-records.ts';
import { openTextFile } from '../../src/lib/formats/text-file.ts';
import { unpack } from '../../src/lib/formats/unpack.ts';
import { rowsOf, workbookOf, zipOf } from '../support/archives.ts';
import { scratchFolder } from '../support/stores.ts';
import { awkwardText } from '../support/transfer.ts';

const SEEDED = { seed: 14, numRuns: 100 };
const MB = 1024 * 1024;

const shape = {
  name: 'things',
  identifies: (key) => key === 'code',
  lists: /^children$/,
  toEntry: (value, folders) => ({ fields: { value, folders } }),
};
const read = (file) =>
  findRecords(file, shape) ??
  openTable(file, (names) => Number(names[0] === 'code'))?.entries(({ cells }) => ({
    fields: cells,
  })) ??
  null;

async function entriesOf(bytes) {
  await using upload = await openScratchFile();
  await upload.writeFile(bytes);
  const file = await unpack(upload, { beforePiece() {}, isWanted: (each) => read(each) !== null });
  const reading = readingOf({ read, formats: 'unknown' }, file);
  const entries = await Array.fromAsync(reading.entries());
  const named = [...reading.remarks.values()].flat().map(({ values }) => values?.names);
  return { entries, records: entries.map(({ fields }) => fields), named };
}

const refusalOf = (bytes) =>
  entriesOf(bytes).then(
    () => 'none',
    (error) => {
      if (error instanceof UnreadableFile) return error.message.split('.').at(-1);
      if (!(error instanceof Problem)) throw error;
      return (error.details.faults?.[0] ?? error).key.split('.').at(-1);
    },
  );

test('records are found in any tree of folders, whether a name comes before or after them', async () => {
  const record = fc.record({
    code: awkwardText(400).map((text) => `c${text}`),
    more: fc.jsonValue({ maxDepth: 1, stringUnit: 'grapheme-ascii' }),
  });
  const { folder } = fc.letrec((tie) => ({
    folder: fc.record({
      name: awkwardText(3).map((text) => `f${text}`),
      isNameLast: fc.boolean(),
      children: fc.array(fc.oneof({ maxDepth: 3 }, record, tie('folder')), {
        minLength: 1,
        maxLength: 3,
      }),
    }),
  }));
  const written = ({ name, isNameLast, children, ...rest }) => {
    if (!children) return rest;
    const inner = { children: children.map(written) };
    return isNameLast ? { ...inner, name } : { name, ...inner };
  };
  const expected = (node, folders) =>
    node.children
      ? node.children.flatMap((child) => expected(child, [...folders, node.name]))
      : [{ value: JSON.parse(JSON.stringify(node)), folders }];
  const property = fc.asyncProperty(folder, fc.nat(2), async (tree, indent) => {
    const { records } = await entriesOf(
      JSON.stringify({ data: { any: [written(tree)] } }, null, indent),
    );
    assert.deepEqual(records, expected(tree, []));
  });
  await fc.assert(property, SEEDED);
});

test('what stands around the records is no record, and is named', async () => {
  const [a, b] = [{ code: 'a', parts: [{ code: 'part' }] }, { code: 'b' }];
  for (const [json, named] of [
    [{ owner: { code: 'o' }, found: [a, b], motto: 'Onward', version: 2 }, ['owner, motto']],
    [{ code: 'export', things: [a, b], others: [{ code: 'x' }] }, ['others, code']],
    [{ list: { 1: a, 2: b } }, []],
    [{ account: { id: 1, code: 'me' }, files: [{ code: 'x' }], things: [a, b] }, []],
    [`${JSON.stringify(a)}\n${JSON.stringify(b)}\n`, []],
  ]) {
    const found = await entriesOf(typeof json === 'string' ? json : JSON.stringify(json));
    assert.deepEqual([found.records.map(({ value }) => value), found.named], [[a, b], named]);
  }
  const { records } = await entriesOf(
    '{"Home": [{"code": "a\\u0000"}], "Work": [{"code": "\\\\u0000"}, 7]}',
  );
  assert.deepEqual(records, [
    { value: { code: 'a' }, folders: ['Home'] },
    { value: { code: '\\u0000' }, folders: ['Work'] },
    { value: 7, folders: ['Work'] },
  ]);
  const deep = await entriesOf(`[{"code": 1}, ${'['.repeat(1e5)}{"code": 2}${']'.repeat(1e5)}]`);
  assert.deepEqual(
    deep.entries.map(({ broken }) => Boolean(broken)),
    [false, true],
  );
});

test('any table comes back from a workbook', async () => {
  const cell = awkwardText().map((text) => `a${text}`);
  const property = fc.asyncProperty(
    fc.array(fc.tuple(cell, cell), { maxLength: 30 }),
    async (rows) => {
      const { records } = await entriesOf(workbookOf({ One: rowsOf([['Code', 'Text'], ...rows]) }));
      assert.deepEqual(records, rows);
    },
  );
  await fc.assert(property, { ...SEEDED, numRuns: 40 });
});

test("a workbook's cells are read as they are shown, from each sheet that has records", async () => {
  const header = rowsOf([['code', 'b', 'c', 'd', 'e', 'f', 'g']]);
  const row = `<row><c t="s"><v>0</v></c><c r="C2" s="1"><v>31524</v></c><c s="2"><v>1067</v></c>
    <c><v>2.025550188E9</v></c><c t="b"><v>1</v></c><c t="str"><f>A1</f><v>x_x000A_y</v></c></row>`;
  const strings = ['<r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh>'];
  const sheets = { Intro: rowsOf([['Welcome']]), Data: header + row };
  const { entries, named } = await entriesOf(workbookOf(sheets, strings, 'date1904="1"'));
  assert.partialDeepStrictEqual(entries, [
    {
      line: 2,
      fields: ['東京', '', '1990-04-23', '01067', '2025550188', 'true', 'x\ny'],
      within: { file: 'Data', position: 1 },
    },
  ]);
  assert.deepEqual(named, ['Intro']);
});

test('an archive gives the records of all its parts, names the other files, and writes none', async (t) => {
  const { TMPDIR = '' } = process.env;
  const folder = scratchFolder();
  process.env.TMPDIR = folder;
  t.after(() => Object.assign(process.env, { TMPDIR }));
  const files = {
    '../../up.csv': 'code\na',
    '/root/two.txt': Buffer.from('\uFEFFCODE\tx\r\nb\t1', 'utf16le'),
    '__MACOSX/._up.csv': 'code\nz',
    'inner.zip': zipOf({ 'c.csv': 'code\nz' }),
    'Verlauf.json': '{"history": [{"code": "z"}]}',
    'Logins.csv': 'code,username,password\nz,me,secret',
  };
  for (const stored of [false, true]) {
    const { records, named } = await entriesOf(zipOf(files, { stored }));
    assert.deepEqual(
      [records, named],
      [[['a'], ['b', '1']], ['inner.zip, Verlauf.json, Logins.csv']],
    );
  }
  await using _open = await openScratchFile();
  assert.deepEqual(readdirSync(folder), []);
});

test('a damaged archive is refused, or gives only what it holds', async () => {
  const zip = zipOf({ 'a.csv': `code\n${'a\n'.repeat(20)}` });
  const property = fc.asyncProperty(fc.nat(zip.length - 1), fc.nat(255), async (place, byte) => {
    const damaged = Buffer.from(zip).fill(byte, place, place + 1);
    if ((await refusalOf(damaged)) === 'none')
      assert.deepEqual((await entriesOf(damaged)).records, Array(20).fill(['a']));
  });
  await fc.assert(property, { ...SEEDED, numRuns: 200 });
});

test('what unpacks too far, or is known and not read, is refused for its reason', async () => {
  const half = `[{"code": 1}${' '.repeat(26 * MB)}]`;
  const repeated = `<row><c t="s"><v>0</v></c></row>${'<row><c t="s"><v>1</v></c></row>'.repeat(2000)}`;
  for (const [reason, file] of [
    ['unpacked_too_large', zipOf({ 'a.json': half, 'b.json': half })],
    ['unpacked_too_large', workbookOf({ A: repeated }, ['code', 'x'.repeat(30_000)])],
    [
      'too_many_files',
      zipOf(Object.fromEntries(Array.from({ length: 20_001 }, (_, n) => [n, ''])), {
        stored: true,
      }),
    ],
    ['too_deep', workbookOf({ A: '<a>'.repeat(500) })],
    ['locked_archive', zipOf({ 'a.csv': 'code\na' }, { flags: 1 })],
    ['damaged_archive', zipOf({ 'a.csv': 'code\na' }).subarray(0, -30)],
    ['cut_short', zipOf({ 'a.json': '[{"code": 1}' })],
    ['unknown', zipOf({ 'a.txt': 'words' })],
    ['jsonlz4', 'mozLz40\0…'],
    ['ldif', Buffer.from('\uFEFFversion: 1\r\n\r\ndn: cn=Ina,code=1\r\n', 'utf16le')],
    ['wrapped_json', '```json\n[{"code": 1}]\n```'],
    ['unknown', '#\n\n\n'.repeat(40)],
    ['packed', gzipSync('code\na')],
    ['office', Buffer.from('d0cf11e0a1b11ae1', 'hex')],
    ['spreadsheet', zipOf({ 'content.xml': '<a/>' })],
  ])
    assert.equal(await refusalOf(file), reason);
});

test('tags are split as each program joins them', () => {
  for (const cell of ['a, b', 'a;b', 'a|b', '#a #b', '["a","b"]', "['a', 'b']"])
    assert.deepEqual(tagsIn(cell), ['a', 'b'], cell);
  assert.deepEqual(tagsIn(`["it's, so", '\\u00e9']`), ["it's, so", 'é']);
  assert.deepEqual(['[]', 'c# tips'].map(tagsIn), [[], ['c# tips']]);
});

test("a generated feature's readers take other spellings, and name what they do not take", async () => {
  const fileOf = (text) => openTextFile(() => [Buffer.from(text)]);
  const columns = Object.entries({ dueOn: z.iso.date(), count: z.number() }).map(
    ([field, type]) => ({ field, type }),
  );
  const fields = ['dueOn', 'count'];
  const json = await fileOf(
    '{"export": {"found": [{"due_on": "1990-04-23", "Count": 1.2, "Mood": "calm", "x": null}]}}',
  );
  const [[fromJson], [fromCsv]] = await Promise.all(
    [
      readJson(json, { name: 'things', fields }),
      readRecordCsv(columns, await fileOf('Due on;Count;Mood;x\n32986;1.200;calm;')),
    ].map((entries) => Array.fromAsync(entries)),
  );
  for (const { fields, unread } of [fromJson, fromCsv])
    assert.deepEqual([fields.dueOn, fields.count, unread], ['1990-04-23', 1.2, ['Mood']]);
  assert.partialDeepStrictEqual(fromCsv.warnings, [{ key: 'core.import.ambiguous_number' }]);
});
