import assert from 'node:assert/strict';
import { test } from 'node:test';
import { field, resource } from '../../../src/resources/index.ts';
import { rowsOf, workbookOf } from '../../support/archives.ts';
import { previewPage } from '../../support/import-page.ts';
import { savedAnew, upload } from '../../support/transfer.ts';
import { add, itemsOf, startWith, wordsIn } from './support.ts';

const optional = true;
const Makers = resource('makers', {
  fields: { name: field.string(), code: field.string({ optional, unique: true }) },
  import: true,
});
const Parts = resource('parts', {
  fields: {
    name: field.string(),
    code: field.string({ optional, unique: true }),
    count: field.integer({ optional }),
    netPrice: field.money('EUR', { optional }),
    rate: field.decimal({ optional }),
    boughtOn: field.date({ optional }),
    checkedAt: field.datetime({ optional }),
    fragile: field.boolean(),
    state: field.enum(['in_use', 'worn_out'], { default: 'in_use' }),
    makerId: field.ref('makers', { optional }),
    buyerId: field.member(),
    partOfId: field.ref('parts', { optional }),
  },
  import: true,
  history: true,
});
const Orders = resource('orders', {
  fields: { number: field.serial(), name: field.string() },
  import: true,
  access: { create: ['owner', 'clerk'] },
});
const app = await startWith([
  Makers.feature(),
  Parts.feature(),
  Orders.feature({ teamRoles: ['clerk'] }),
]);

async function imported(file, query = '', user = undefined) {
  const client = user ?? (await app.newUser());
  const { status, body, text } = await upload(client, 'parts', file, query);
  assert.equal(status, 200, text);
  return { ...body, user: client, records: await itemsOf(client, 'parts?sort=oldest') };
}
const column = (header, cells) =>
  `Name;${header}\n${cells.map((cell, n) => `P${n};${cell}`).join('\n')}\n`;

const COLUMNS = [
  [
    'netPrice',
    ['2.480,75', '3 100,20', "4'200,10", '7'],
    ['2480.75', '3100.20', '4200.10', '7.00'],
  ],
  ['netPrice', ['2,480.75', '18,300'], ['2480.75', '18300.00']],
  [
    'netPrice',
    ['€ 3.20', '4.10 EUR', '(8.40)', '9.60-', '−2'],
    ['3.20', '4.10', '-8.40', '-9.60', '-2.00'],
  ],
  ['netPrice', ['2.48075E+03', '5E-02', '1,2E+3'], ['2480.75', '0.05', '1200.00']],
  ['netPrice', ['12,5 Euro', '3 eur', '€ -'], ['12.50', '3.00', '0.00']],
  [
    'checkedAt',
    [
      '5/13/2027 2:30 p.m.',
      '13.05.2027 14.30',
      '13.05.2027 14h30',
      '2027/05/13 下午 2:30',
      '2027-05-13 16:30 UTC+2',
      '13 May 2027 2:30 PM GMT',
    ],
    Array(6).fill('2027-05-13T14:30:00.000Z'),
  ],
  [
    'checkedAt',
    ['5/13/2027 12:30 a.m.', '13 May 2027 2pm'],
    ['2027-05-13T00:30:00.000Z', '2027-05-13T14:00:00.000Z'],
  ],
  ['count', ['18,300', '5'], [18300, 5]],
  ['count', ['-', 'N/A', '', '\u200E7\u200F'], [null, null, null, 7]],
  ['boughtOn', ['02/05/2027', '23/05/2027'], ['2027-05-02', '2027-05-23']],
  ['boughtOn', ['02/05/2027', '05/23/2027'], ['2027-02-05', '2027-05-23']],
  ['fragile', ['Yes', 'n', 'TRUE', '0', 'x', ''], [true, false, true, false, true, false]],
  ['state', ['Worn Out', 'IN USE', ''], ['worn_out', 'in_use', 'in_use']],
  ['code', ['="00731"', '\u202A0088\u202C'], ['00731', '0088']],
];
for (const [key, cells, values] of COLUMNS)
  test(`${key} reads ${JSON.stringify(cells)}`, async () => {
    const { records, skipped } = await imported(column(key, cells));
    assert.deepEqual([records.map((record) => record[key]), skipped], [values, []]);
  });

test('a fraction among percentages is read as it is written, with a warning', async () => {
  const { records, warnings } = await imported(column('rate', ['19%', '0,07', '5', '0,5 %']));
  assert.deepEqual(
    records.map(({ rate }) => rate),
    ['19', '0.07', '5', '0.5'],
  );
  assert.equal(warnings.length, 1);
  assert.match(JSON.stringify(warnings), /0,07.*no percent sign/);
  assert.deepEqual((await imported(column('rate', ['0,19', '0,07']))).warnings, []);
});

test('a role that may only add records is led to no page that reads them', async () => {
  const [, owner, clerk] = await app.newTeam('clerk');
  const reading = /href="[^"]*\/orders(\/export[^"]*)?"/;
  for (const [client, isLinked] of [
    [owner, true],
    [clerk, false],
  ]) {
    const { status, text } = await client.get('/orders/import');
    assert.deepEqual([status, reading.test(text)], [200, isLinked]);
  }
});

test('what would be misread is refused: another currency, and a time that is not understood', async () => {
  const cells = {
    netPrice: ['100 Kč', '12 kr', 'R$ 5', '$5', '5 USD'],
    checkedAt: ['13.05.2027 9:00-10:00', '13.05.2027 2:30 μ.μ.', '2027-05-13 14:30 CST'],
  };
  for (const [key, texts] of Object.entries(cells)) {
    const { records, skipped } = await imported(column(key, texts));
    assert.deepEqual([records, skipped.length], [[], texts.length]);
  }
});

test('a column in another unit, or one of two that fit as well, is left out and named', async () => {
  const headers = [
    'Net price (USD)',
    'Net price $',
    'Net price (cents)',
    'Net price (old);Net price (new)',
  ];
  for (const header of headers) {
    const { records, warnings } = await imported(column(header, [header.replace(/[^;]+/g, '5')]));
    assert.equal(records[0].netPrice, null, header);
    assert.equal(warnings[0].reason, `Left out: ${header.replace(';', ', ')}.`);
  }
});

test('a row of totals is told from a record by its word, and by its sums', async () => {
  const rows = 'Cog;2 Rod;3 Subtotal_A;5 Total_Care;4 Pin;1 B_total;5 Summe_netto;10 Celkem;11';
  const { records, warnings } = await imported(
    `Name;Count\n${rows.replaceAll(' ', '\n').replaceAll('_', ' ')}`,
  );
  assert.deepEqual(
    [records.map(({ name }) => name), warnings.length],
    [['Cog', 'Rod', 'Total Care', 'Pin'], 4],
  );
});

test('a number in a file names no record that the file brings, and a new one is told', async () => {
  const user = await app.newUser();
  const rows = Array.from({ length: 3000 }, (_, n) => `${3000 - n};Order ${3000 - n}`);
  const send = async () =>
    (await upload(user, 'orders', `Number;Name\n${rows.join('\n')}`, '?update=true')).body;
  const first = await send();
  assert.partialDeepStrictEqual(first, { imported: 3000, merged: 0 });
  assert.match(first.warnings[0].reason, /3000 has become 1\./);
  assert.partialDeepStrictEqual(await send(), { imported: 0, merged: 0 });
  const { body } = await upload(user, 'orders', 'Number;Name\n1;First', '?update=true');
  assert.equal(body.merged, 1);
});

test('what the column leaves open is refused with the parameter that settles it', async () => {
  const cases = [
    ['netPrice', '2.400', 'decimal', 'comma', '2400.00'],
    ['boughtOn', '02/05/2027', 'dates', 'mdy', '2027-02-05'],
  ];
  for (const [key, cell, parameter, choice, value] of cases) {
    const { records, skipped } = await imported(column(key, [cell]));
    assert.deepEqual(records, []);
    assert.ok(skipped[0].reason.includes(`${parameter}=`), skipped[0].reason);
    assert.equal(
      (await imported(column(key, [cell]), `?${parameter}=${choice}`)).records[0][key],
      value,
    );
  }
});

test('a bad row is skipped with its line and column, a stray column is named, and the rest come in', async () => {
  const file =
    'Stock list\n\nPart name,Net price (EUR),Shelf\nCog,1.5,A\nRod,$2,B\nPin,3,C\nTotal,6.5,\n';
  const { records, skipped, warnings, columns } = await imported(file);
  assert.deepEqual(
    records.map(({ name }) => name),
    ['Cog', 'Pin'],
  );
  assert.partialDeepStrictEqual(skipped, [{ line: 5, column: 'Net price (EUR)' }]);
  for (const word of ['Shelf', 'Total', 'Stock list'])
    assert.match(JSON.stringify(warnings), new RegExp(word));
  assert.deepEqual(
    columns.map(({ field }) => field),
    ['name', 'netPrice', null],
  );
  const mapped = await imported('Teil,Name\nCog,Ada\n', '?map=Teil:name&map=Name:');
  assert.equal(mapped.records[0].name, 'Cog');
});

test('a reference goes by its title or unique field, and one that fits none or two skips the row', async () => {
  const user = await app.newUser('Ada Quill');
  const vale = await add(user, 'makers', { name: 'Vale Works', code: 'VW' });
  for (const code of ['T1', 'T2']) await add(user, 'makers', { name: 'Twin', code });
  const file =
    'Name,Maker,Buyer,Part of\nCog,vale works,Ada Quill,Gear\nGear,VW,,\nRod,Twin,,\nPin,Nobody,,\n';
  const { records, skipped } = await imported(file, '', user);
  assert.partialDeepStrictEqual(records, [
    { makerId: vale.id, buyerId: user.id, partOfId: records[1].id },
    { makerId: vale.id },
  ]);
  assert.deepEqual(
    skipped.map(({ line, column }) => [line, column]),
    [
      [4, 'Maker'],
      [5, 'Maker'],
    ],
  );
});

test('a workbook is read as it is shown, and only its sheet of parts', async () => {
  const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const parts = `${rowsOf([['Name', 'Code', 'Bought on', 'Count']])}
    <row>${text('Cog')}<c s="2"><v>731</v></c><c s="1"><v>46388</v></c><c><f>2*3</f><v>6</v></c></row>
    <row>${text('Rod')}<c t="e"><v>#REF!</v></c></row>`;
  const file = workbookOf({
    People: rowsOf([
      ['Name', 'Town'],
      ['Ada', 'Portside'],
    ]),
    Stock: parts,
    'Last year" state="hidden': parts,
  });
  const { records, warnings } = await imported(file);
  assert.partialDeepStrictEqual(records, [
    { name: 'Cog', code: '00731', boughtOn: '2027-01-01', count: 6 },
    { name: 'Rod', code: null },
  ]);
  assert.match(JSON.stringify(warnings), /Last year, People.*#REF!/);
  assert.equal((await imported(file, '?sheet=People')).records[0].name, 'Ada');
});

test("a workbook's formats, headings, notes and unsaved formulas change no value in silence", async () => {
  const text = (value) => `<c t="inlineStr"><is><t>${value}</t></is></c>`;
  const number = (style, value) => `<c s="${style}"><v>${value}</v></c>`;
  const file = (price) =>
    workbookOf({
      Stock: `${rowsOf([['Code', 'Name', 'Count', 'Net price'], ['Small parts']])}
        <row>${text('C1')}${text('Cog')}${number(3, 12)}${price}${text('Ask Ada')}</row>
        <row>${text('R1')}${text('Rod')}${number(4, 2.5)}${number(4, 7.125)}</row>
        </sheetData><mergeCells><mergeCell ref="A2:D2"/></mergeCells><sheetData>`,
    });
  const { user, records, warnings } = await imported(file(number(4, -19.99)));
  assert.deepEqual(
    records.map(({ name, count, netPrice }) => [name, count, netPrice]),
    [
      ['Cog', 12, '-19.99'],
      ['Rod', 3, '7.00'],
    ],
  );
  assert.match(JSON.stringify(warnings), /Small parts.*Ask Ada.*shows 3, and holds 2\.5/);
  const again = await imported(file('<c><f>20*1.1</f><v/></c>'), '?update=true', user);
  assert.deepEqual(again.records, records);
  assert.match(JSON.stringify(again.warnings), /no saved result/);
});

test('a file gives the same records however it is saved, and only once', async () => {
  const file = 'Name,Net price,State\nCafé crème,"1,200.50",Worn out\nZoë’s cog,3 €,\n'.replace(
    '’',
    "'",
  );
  const valuesOf = ({ records }) =>
    records.map(({ name, netPrice, state }) => [name, netPrice, state]);
  const first = await imported(file);
  assert.equal(first.imported, 2);
  for (const [how, saved] of Object.entries(savedAnew(file))) {
    assert.deepEqual(valuesOf(await imported(saved)), valuesOf(first), how);
    assert.equal((await imported(saved, '', first.user)).imported, 0, how);
  }
});

test('a price list changes only its columns, and only with update=true', async () => {
  const { user, records: before } = await imported(
    'Name,Code,Count,Net price\nCog,C1,4,1.00\nRod,R1,9,2.00\n',
  );
  const list = 'Code,Net price\nC1,1.25\nR1,2.00\n';
  const refused = await imported(list, '', user);
  assert.match(refused.skipped[0].reason, /update=true/);
  const dry = await imported(list, '?update=true&dryRun=true', user);
  assert.deepEqual([refused.records, dry.records, dry.merged], [before, before, 1]);
  const { records, merged } = await imported(list, '?update=true', user);
  assert.partialDeepStrictEqual(
    [merged, records],
    [1, [{ name: 'Cog', count: 4, netPrice: '1.25' }, before[1]]],
  );
  const [entry] = await itemsOf(user, `parts/${records[0].id}/history`);
  assert.deepEqual(entry.changes, { netPrice: ['1.00', '1.25'] });

  const exported = (await user.get('/api/parts/export?format=csv')).text;
  assert.partialDeepStrictEqual(await imported(exported, '', user), {
    imported: 0,
    duplicates: 2,
    records,
  });
  assert.match(
    (await imported(exported.replace('Cog', 'Cogs'), '', user)).skipped[0].reason,
    /update=true/,
  );
});

test('the page previews, imports once as a job, and hands back the refused rows as text', async () => {
  const user = await app.newUser();
  const path = await previewPage(user, 'parts', 'Teil;Net price\nCog;2.400\n=HYPERLINK(1);many\n');
  const settings = { 'columns.0.header': 'Teil', 'columns.0.field': 'name', decimal: 'comma' };
  await user.submit(path, { ...settings, step: 'preview' });
  assert.match(wordsIn((await user.get(path)).text), /Cog.*€2,400\.00/);
  assert.deepEqual(await itemsOf(user, 'parts'), []);

  await Promise.all([1, 2].map(() => user.submit(path, { ...settings, step: 'confirm' })));
  assert.match((await user.get(path)).text, /<progress/);
  await app.jobs.runDue();
  assert.partialDeepStrictEqual(await itemsOf(user, 'parts'), [
    { name: 'Cog', netPrice: '2400.00' },
  ]);
  assert.equal((await itemsOf(user, 'parts')).length, 1);
  const { text } = await user.get(`${path}/refused`);
  assert.match(text, /^"'=HYPERLINK\(1\)";"many";"Net price: /m);
  assert.equal((await (await app.newUser()).get(path)).status, 404);
  const mended = await imported(text.replace(/many/, '3'), '?map=Teil:name', user);
  assert.equal(mended.records[1].name, '=HYPERLINK(1)');
});

test('a queued import does not run for a member who has lost the right to it', async () => {
  const [team, owner, editor] = await app.newTeam('editor');
  const path = await previewPage(editor, 'parts', 'Name\nCog\n');
  await editor.submit(path, { step: 'confirm' });
  await team.setRole(editor, 'viewer');
  await app.jobs.runDue();
  assert.deepEqual(await itemsOf(owner, 'parts'), []);
});
