import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import ICAL from 'ical.js';
import { within } from '../../src/core/concurrency.ts';
import {
  decodeValue,
  escapeValue,
  foldLine,
  parseProperty,
  splitValue,
  unfold,
} from '../../src/features/contacts/transfer/vcard-syntax.ts';
import { assertInvalid, startApp } from '../support/app.ts';
import {
  assertRoundTrips,
  awkwardText,
  importerOf,
  savedAnew,
  upload,
} from '../support/transfer.ts';

const { newUser } = await startApp();
const importFile = importerOf(newUser, 'contacts');
const card = (version, ...lines) =>
  ['BEGIN:VCARD', `VERSION:${version}`, ...lines, 'END:VCARD\n'].join('\n');
const entry = (label, value) => ({ label, value });
const only = async (file) => {
  const { records, warnings, skipped } = await importFile(file);
  assert.deepEqual([records.length, skipped], [1, []]);
  const { createdAt, updatedAt, ...contact } = records[0];
  return { ...contact, warnings: warnings.map(({ reason }) => reason).join(' ') };
};

const APPLE = card(
  '3.0',
  'N:Müller;Zoë;Ann;Dr;',
  'ORG:A\\, B;Sales',
  'item1.TEL;type=pref:+1 (555) 01',
  ' 00',
  'item1.X-ABLabel:_$!<Main>!$_',
  'item2.EMAIL;type=INTERNET:not an address',
  'item2.X-ABLabel:Club',
  'URL:http\\://example.org',
  'ADR;TYPE=HOME:;;1 Hill\\nFlat 2;Town;;12;UK',
  'BDAY;value=date:1604-02-29',
  'CATEGORIES:a\\,b,c',
  'NOTE:C:\\dir\\; 5 €',
  'PHOTO;ENCODING=b:AAAA',
  ' AAAA',
);

test('vCard 3.0: folding, groups, escapes, no FN and the year 1604', async () => {
  assert.deepEqual(await only(APPLE), {
    name: 'Dr Zoë Ann Müller',
    firstName: 'Zoë',
    lastName: 'Müller',
    organization: 'A, B',
    jobTitle: '',
    birthday: '--02-29',
    photo: null,
    note: 'C:\\dir; 5 €\n\nDepartment: Sales',
    tags: ['a,b', 'c'],
    emails: [entry('Club', 'not an address')],
    phones: [entry('main', '+1 (555) 0100')],
    addresses: [entry('home', '1 Hill\nFlat 2\nTown 12\nUK')],
    urls: [entry('', 'http://example.org')],
    warnings: 'Left out: PHOTO.',
  });
});

test('vCard 2.1: quoted-printable, character sets, bare types and an agent', async () => {
  const file = card(
    '2.1',
    'N;CHARSET=windows-1251;ENCODING=QUOTED-PRINTABLE:=C8=E2=E0=ED=EE=E2;',
    'FN;CHARSET=UTF-8;QUOTED-PRINTABLE:=C4=90=E1=BB=',
    '=A9c= ',
    '',
    'ORG;CHARSET=Shift_JIS:\x93\x8c\x8b\x9e\x95\x5c',
    'AGENT:',
    card('2.1', 'FN:Assistant'),
    'TEL;WORK;FAX;PREF:1',
    'BDAY:19800322',
    'NOTE;ENCODING=QUOTED-PRINTABLE:a=0D=0A=',
    ' b',
  );
  assert.partialDeepStrictEqual(await only(Buffer.from(file, 'latin1')), {
    name: 'Đức',
    lastName: 'Иванов',
    organization: '東京表',
    phones: [entry('work fax', '1')],
    birthday: '1980-03-22',
    note: 'a\n b',
  });
});

test('vCard 4.0: URIs, quoted parameters, no year, and a fold inside a character', async () => {
  const file = card(
    '4.0',
    'fn:Zo\xc3',
    ' \xab',
    'TEL;VALUE=uri;TYPE="cell,voice";X-A="a:b":tel:+1-555;ext=2',
    'BDAY:--0415',
  );
  assert.partialDeepStrictEqual(await only(Buffer.from(file, 'latin1')), {
    name: 'Zoë',
    phones: [entry('cell', '+1-555;ext=2')],
    birthday: '--04-15',
  });
});

test('bad cards are skipped by position, and a bad birthday is a warning', async () => {
  const file = `${card('3.0', 'NOTE:nobody')}${card('3.0', 'FN:A', 'BDAY:circa 1800')}BEGIN:VCARD\nFN:Cut\n${card('3.0', 'FN:B')}`;
  const { imported, skipped, warnings } = await importFile(file);
  assert.deepEqual(
    [imported, skipped.map(({ position }) => position), warnings.map(({ position }) => position)],
    [2, [1, 3], [2]],
  );
});

test('a birthday in JSON is read like any other', async () => {
  assert.equal((await only('[{"name": "A", "birthday": "23/04/1990"}]')).birthday, '1990-04-23');
  assert.match((await only('[{"name": "A", "birthday": 5}]')).warnings, /not a date/);
});

test('any value survives escaping, folding or quoted-printable, in chunks of any size', async () => {
  const property = fc.asyncProperty(
    fc.array(awkwardText(30), { minLength: 1 }),
    fc.integer({ min: 1, max: 90 }),
    async (values, size) => {
      const text = values.map(escapeValue).join(';');
      const quoted = [...Buffer.from(text)]
        .map((byte, n) => `=${byte.toString(16).padStart(2, '0')}${n % size ? '' : '=\n'}`)
        .join('');
      const folded = foldLine(`N:${text}`);
      assert.ok(folded.split('\r\n').every((line) => Buffer.byteLength(line) <= 75));
      for (const written of [
        folded.replaceAll('\r', ''),
        `N;ENCODING=QUOTED-PRINTABLE:${quoted}\n`,
      ]) {
        const chunks = Buffer.from(written)
          .toString('latin1')
          .match(new RegExp(`.{1,${size}}`, 'gs'));
        const [line] = (await Array.fromAsync(unfold(chunks))).flat();
        assert.deepEqual(splitValue(decodeValue(parseProperty(line), 'utf-8'), ';', false), values);
      }
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 300 });
});

const CSV = {
  Google:
    'First Name,Last Name,Organization Name,Birthday,Photo,Labels,E-mail 1 - Label,E-mail 1 - Value,Phone 1 - Label,Phone 1 - Value,Address 1 - Label,Address 1 - Street,Address 1 - City\nZoë,Müller,Acme,1990-04-23,,Club ::: * myContacts,* Home,a@example.org ::: b@example.org,Mobile,+1 555,Home,1 Hill,Town\n',
  'older Google':
    'Name,Given Name,Family Name,Birthday,Group Membership,E-mail 1 - Type,E-mail 1 - Value,E-mail 2 - Type,E-mail 2 - Value,Phone 1 - Type,Phone 1 - Value,Address 1 - Formatted,Address 1 - City,Organization 1 - Name\nZoë Müller,Zoë,Müller,1990-04-23,* My Contacts ::: Club,* Home,a@example.org,Work,b@example.org,Mobile,+1 555,"1 Hill\nTown",Town,Acme\n',
  Outlook:
    'Title,First Name,Last Name,Company,Job Title,Home Street,Home City,Mobile Phone,Anniversary,Birthday,Categories,E-mail Address,E-mail Type,E-mail Display Name,E-mail 2 Address,Gender,Priority\n,Zoë,Müller,Acme,,1 Hill,Town,+1 555,0/0/00,4/23/1990,Club,a@example.org,SMTP,Zoë (a),b@example.org,Unspecified,Normal\n',
  'German Outlook':
    'Vorname;Nachname;Firma;Straße privat;Ort privat;Mobiltelefon;Geburtstag;Kategorien;E-Mail-Adresse;E-Mail 2: Adresse\nZoë;Müller;Acme;1 Hill;Town;+1 555;23.4.1990;Club;a@example.org;b@example.org\n',
  Thunderbird:
    'First Name,Last Name,Display Name,Primary Email,Secondary Email,Mobile Number,Home Address,Home City,Organization,Birth Year,Birth Month,Birth Day,Tags,\nZoë,Müller,Zoë Müller,a@example.org,b@example.org,+1 555,1 Hill,Town,Acme,1990,4,23,Club,\n',
};

for (const [program, file] of Object.entries(CSV)) {
  test(`the CSV of ${program}`, async () => {
    const { name, lastName, organization, birthday, tags, emails, phones, addresses, warnings } =
      await only(file);
    assert.deepEqual(
      [
        name,
        lastName,
        organization,
        birthday,
        tags,
        [emails, phones, addresses].flat().map(({ value }) => value),
        warnings,
      ],
      [
        'Zoë Müller',
        'Müller',
        'Acme',
        '1990-04-23',
        ['Club'],
        ['a@example.org', 'b@example.org', '+1 555', '1 Hill\nTown'],
        '',
      ],
    );
  });
}

test('a file gives the same contact however it was saved', async () => {
  for (const text of [APPLE, CSV.Outlook]) {
    const expected = await only(text);
    for (const [name, file] of Object.entries(savedAnew(text))) {
      const { warnings, ...actual } = await only(file);
      assert.equal(/read as windows-1252/.test(warnings), name === 'windows-1252');
      assert.deepEqual(
        { ...actual, warnings: warnings.replace(/.* again\. ?/, '') },
        expected,
        name,
      );
    }
  }
});

test('an ambiguous date is settled by the rest of the file, or reported', async () => {
  const birthdayAmong = async (...others) => {
    const rows = ['03/04/1990', ...others].map((date, n) => `P${n},${date}`);
    const { records, warnings } = await importFile(`Name,Birthday\n${rows.join('\n')}`);
    return records.find(({ name }) => name === 'P0').birthday ?? warnings[0].reason;
  };
  assert.equal(await birthdayAmong('25/12/1990'), '1990-04-03');
  assert.equal(await birthdayAmong('12/25/1990'), '1990-03-04');
  assert.match(await birthdayAmong('05/05/1990'), /"03\/04\/1990" is ambiguous/);
  assert.match(await birthdayAmong('25/12/1990', '12/25/1990'), /ambiguous/);
});

test('a file adds nothing the second time: at once, or after an edit', async () => {
  const user = await newUser();
  const replies = await Promise.all([1, 2].map(() => upload(user, 'contacts', APPLE + APPLE)));
  assert.deepEqual(replies.map(({ body }) => body.imported).sort(), [0, 1]);
  const [{ id }] = (await user.get('/api/contacts')).body.items;
  await user.patch(`/api/contacts/${id}`, { note: 'edited' });
  assert.equal((await upload(user, 'contacts', APPLE)).body.duplicates, 1);
});

test('what is no contacts file is 422 and names the formats', async () => {
  for (const file of [
    'Dear diary,\ntoday',
    'url,title\nexample.org,a',
    '[{"url": "example.org"}]',
  ]) {
    const reply = await upload(await newUser(), 'contacts', file);
    assertInvalid(reply, 'file');
    assert.match(reply.text, /vCard.*CSV.*JSON/);
  }
});

test('export and import give the same records, and another library reads the vCards', async () => {
  const entries = fc.array(
    fc.record({
      label: fc.oneof(awkwardText(3), fc.constantFrom('home', 'Home')),
      value: awkwardText().map((text) => `+${text}`),
    }),
    { maxLength: 3 },
  );
  const contact = fc.record({
    name: awkwardText(3),
    firstName: awkwardText(),
    lastName: awkwardText(),
    organization: awkwardText(),
    jobTitle: awkwardText(),
    note: awkwardText(30),
    birthday: fc.constantFrom(null, '--02-29', '1604-01-02', '0099-12-31', '1990-04-03'),
    tags: fc.array(awkwardText(5), { maxLength: 3 }),
    emails: entries,
    phones: entries,
    addresses: entries,
    urls: entries,
  });
  await assertRoundTrips(
    newUser,
    'contacts',
    ['json', 'vcf', 'csv'],
    contact,
    (format, text, stored) => {
      if (format !== 'vcf') return;
      const cards = stored.length === 1 ? [ICAL.parse(text)] : ICAL.parse(text);
      const notes = cards.map(
        (parsed) => new ICAL.Component(parsed).getFirstPropertyValue('note') ?? '',
      );
      // ical.js leaves in the backslash that version 3.0 asks for before a semicolon.
      const plain = (note) => note.replace(/\\*;/g, ';');
      assert.deepEqual(
        notes.map(plain),
        stored.map(({ note }) => plain(note)),
      );
    },
  );
});

test('nothing goes missing without a word, and nothing is made up', async () => {
  const labelled = await only(
    card('2.1', 'FN:A', 'ADR;HOME:;;1 Hill', 'LABEL;HOME:1 Hill', 'LABEL;WORK:2 Quay'),
  );
  assert.deepEqual(labelled.addresses, [entry('home', '1 Hill'), entry('work', '2 Quay')]);
  assert.equal(
    (await importFile(`${card('3.0', 'FN:A')}FN:No beginning\nEND:VCARD`)).skipped.length,
    1,
  );
  assert.equal((await only('Name,Phone\n❤️,')).name, '❤️');
  const { phones, warnings } = await only(
    'Name,Phone Type,Phone,Mobile Carrier\nBob,Mobile,123,Acme',
  );
  assert.deepEqual(
    [phones, warnings],
    [[entry('', '123')], 'Left out: Phone Type, Mobile Carrier.'],
  );
});

test('two equal contacts are still two after an export and an import', async () => {
  const user = await newUser();
  for (const _ of [1, 2]) await user.post('/api/contacts', { name: 'Twin' });
  const { bytes } = await user.get('/api/contacts/export?format=vcf');
  assert.equal((await importFile(bytes)).imported, 2);
  assert.equal((await upload(user, 'contacts', bytes)).body.imported, 0);
});

test("a vCard's URL is written as a URI, not as text", async () => {
  const user = await newUser();
  await user.post('/api/contacts', { name: 'A', urls: [{ value: 'https://example.org/@1,2;z' }] });
  assert.match(
    (await user.get('/api/contacts/export?format=vcf')).text,
    /^URL:https:\/\/example.org\/@1,2;z\r$/m,
  );
});

test('enormous cells, cards and photos cost no other record', async () => {
  const card = (lines) =>
    `BEGIN:VCARD\nVERSION:3.0\nFN:A\n${lines}\nEND:VCARD\nBEGIN:VCARD\nFN:B\nEND:VCARD\n`;
  for (const [file, count] of [
    [`Name,Hobby\nA,${' '.repeat(400_000)}x\nB,`, 2],
    [card(`PHOTO;ENCODING=b:${`${'A'.repeat(74)}\n `.repeat(60_000)}`), 2],
    [card(`X-A:${' '.repeat(400_000)}${'\n'.repeat(400_000)}`), 2],
    [card(`CATEGORIES:${'a,'.repeat(1_000_000)}`), 1],
    [card(`NOTE:${'n'.repeat(4_000_000)}`), 1],
  ]) {
    const { imported, skipped } = await within(20_000, importFile(file));
    assert.deepEqual([imported, skipped.length], [count, 2 - count]);
  }
});
