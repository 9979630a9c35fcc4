import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import ICAL from 'ical.js';
import { startApp } from '../support/app.ts';
import { zipOf } from '../support/archives.ts';
import { awkwardText, importerOf, recordsOf, upload } from '../support/transfer.ts';

const { db, newUser } = await startApp({ FILES_QUOTA_MB: '1' });
const importFile = importerOf(newUser, 'contacts');
const user = await newUser();

async function importMore(file) {
  const { status, body, text } = await upload(user, 'contacts', file);
  assert.equal(status, 200, text);
  const said = [...body.warnings, ...body.skipped].map(({ reason }) => reason).join(' ');
  return { ...body, said, records: await recordsOf(user, 'contacts') };
}
/** Into an emptied account, which is quicker than a new one. */
async function importAnew(file) {
  await db.prisma.contact.deleteMany({ where: { ownerId: user.id } });
  return importMore(file);
}
async function edit(changes) {
  const [{ id }] = (await user.get('/api/contacts')).body.items;
  return (await user.patch(`/api/contacts/${id}`, changes)).body;
}
const card = (...lines) => ['BEGIN:VCARD', 'VERSION:3.0', ...lines, 'END:VCARD\n'].join('\n');
const values = (list) => list.map(({ value }) => value);
const picture = (size) => Buffer.concat([Buffer.from('ffd8ff', 'hex'), Buffer.alloc(size - 3, 7)]);
const photo = (size) => `PHOTO;ENCODING=b;TYPE=PNG:${picture(size).toString('base64')}`;

test('headers are known in many languages, and so are the keys of JSON', async () => {
  const row = 'Ina,Voss,ina@example.org,0151 000111,1 Hill,4020,Linz,23.04.1990';
  for (const file of [
    ...[
      'Vorname,Name,E-Mail,Handynummer,Straße,PLZ,Wohnort,Geburtsdatum',
      'Prénom,Nom,Courriel,Tél. portable,Adresse,CP,Ville,Date de naissance',
      'Nome,Cognome,Indirizzo posta elettronica,Cellulare,Via,CAP,Città,Compleanno',
      'NOMBRE,APELLIDOS,CORREO,MÓVIL,CALLE,CÓDIGO POSTAL,CIUDAD,FECHA DE NACIMIENTO',
      'Imię,Nazwisko,Adres e-mail,Telefon komórkowy,Ulica,Kod pocztowy,Miasto,Data urodzenia',
      'Имя,Фамилия,Эл. почта,Мобильный телефон,Улица,Индекс,Город,Дата рождения',
      'Tên,Họ,Email,Số di động,Địa chỉ,Mã bưu điện,Thành phố,Ngày sinh',
      '名,姓,メールアドレス,携帯電話,住所,郵便番号,市区町村,誕生日',
    ].map((header) => `${header}\n${row}`),
    JSON.stringify({
      people: [
        {
          names: [{ givenName: 'Ina', familyName: 'Voss' }],
          emailAddresses: [{ value: 'ina@example.org' }],
          phone_numbers: [{ type: 'mobile', number: '0151 000111' }],
          address: { street: '1 Hill', zip: 4020, city: 'Linz' },
          birthdays: [{ date: { year: 1990, month: 4, day: 23 } }],
        },
      ],
    }),
  ]) {
    const { records, said } = await importAnew(file);
    const [{ name, lastName, birthday, emails, phones, addresses, note }] = records;
    assert.deepEqual(
      [name, lastName, birthday, values(emails), phones, values(addresses), note, said],
      [
        'Ina Voss',
        'Voss',
        '1990-04-23',
        ['ina@example.org'],
        [{ label: 'mobile', value: '0151 000111' }],
        ['1 Hill\nLinz 4020'],
        '',
        '',
      ],
      file,
    );
  }
});

test('a header means what its neighbours leave open, and never what it only looks like', async () => {
  for (const [file, expected, warning = ''] of [
    [
      'Titel,Voornaam,Achternaam,Titel\nDr,Ina,Voss,Arts',
      { name: 'Dr Ina Voss', jobTitle: 'Arts' },
    ],
    ['First Name,Title\nIna,Baker', { name: 'Ina', jobTitle: 'Baker' }],
    ['Name,Last Name\nIna Voss,Voss', { name: 'Ina Voss', firstName: '' }],
    ['Name,Middle Name,Nickname\nIna Voss,Lou,Ini', { note: 'Middle Name: Lou\nNickname: Ini' }],
    [
      'Name,Event 1 - Label,Event 1 - Value\nIna,Wedding,2015-06-01',
      { note: 'Wedding: 2015-06-01' },
    ],
    ['Name,Company,Company\nIna,Mill,Farm', { organization: 'Mill', note: 'Company: Farm' }],
    ['Name,Birthday,Birth Year\nIna,April 23,1990', { birthday: '1990-04-23' }],
    ['Name,Birth Day,Birth Month\nIna,3,Mai', { birthday: '--05-03' }],
    ['Name,Birth Year\nIna,1990', { birthday: null, note: 'Birth Year: 1990' }],
    ['Name,DOB\nIna,32986', { birthday: '1990-04-23' }],
    ['Name,Privat\nIna,030 111222', { phones: [{ label: 'home', value: '030 111222' }] }],
    ['Name,No.\nIna,12', { phones: [] }, 'Left out: No..'],
    ['Name,Tel,Number\nIna,,12345678', { phones: [] }, 'Left out: Number.'],
    [
      'Name,Hotel,Mobile App,Capacity,Real Estate,Fax\nIna,Ritz,iOS,4,flat,yes',
      { phones: [], addresses: [] },
      'Left out: Hotel, Mobile App, Capacity, Real Estate, Fax.',
    ],
  ]) {
    const { records, said } = await importAnew(file);
    assert.deepEqual([records, said], [[{ ...records[0], ...expected }], warning], file);
  }
});

test('whatever a key of foreign JSON holds is stored, or the key is named', async () => {
  const key = fc.constantFrom(
    'email',
    'phones',
    'address',
    'company',
    'notes',
    'tags',
    'nickname',
    'website',
    'pet',
  );
  const wrap = fc.constantFrom(
    (x) => x,
    (x) => [x],
    (x) => ({ value: x }),
    (x) => [{ odd: x }],
    (x) => ({ a: { b: [x] } }),
  );
  const property = fc.asyncProperty(
    fc.dictionary(key, fc.tuple(wrap, awkwardText(2))),
    async (given) => {
      const pairs = Object.entries(given).map(([key, [wrap, text]]) => [
        key,
        wrap(`${text}of-${key}`),
      ]);
      const { records, said } = await importAnew(
        JSON.stringify([{ full_name: 'Ina', ...Object.fromEntries(pairs) }]),
      );
      for (const [key] of pairs)
        assert.ok(JSON.stringify(records).includes(`of-${key}`) || said.includes(key), key);
    },
  );
  await fc.assert(property, { seed: 14, numRuns: 40 });
});

test('a card keeps its custom labels, its envelope addresses and what has no field', async () => {
  const { records, said } = await importAnew(
    card(
      'FN:Ina Voss',
      'FN:イナ',
      'TEL;X-CUSTOM(CHARSET=UTF-8,ENCODING=QUOTED-PRINTABLE,=4D=C3=BC=\n=68=6C=65):1',
      'X-MS-TEL;VOICE;CALLBACK:2',
      'ADR;TYPE=home;LABEL="1 Hill, Linz":;;1 Hill;Linz',
      'ADR;TYPE=work;LABEL="2 Quay^nGraz":;;;;;;',
      'LABEL;TYPE=home:3 Lake',
      'X-ANDROID-CUSTOM:vnd.android.cursor.item/nickname;Ini;1;;',
      'item1.X-ABDATE:2015-06-01',
      'item1.X-ABLabel:_$!<Anniversary>!$_',
      'KEY;ENCODING=b:AAAA',
      'PHOTO;VALUE=uri:https://example.org/ina.jpg',
    ),
  );
  const [{ phones, addresses, note, photo }] = records;
  assert.deepEqual(
    [phones.map(({ label }) => label), values(addresses), note, photo, said],
    [
      ['Mühle', 'callback'],
      ['1 Hill\nLinz', '2 Quay\nGraz', '3 Lake'],
      'Other name: イナ\nNickname: Ini\nDate (anniversary): 2015-06-01',
      null,
      'Left out: KEY, PHOTO.',
    ],
  );
});

test('a group is a tag of its members, wherever in the archive they are', async () => {
  const group = card(
    'KIND:group',
    'FN:Rowing',
    'MEMBER:urn:uuid:a',
    'MEMBER:mailto:B@example.org',
    'MEMBER:urn:uuid:gone',
  );
  const people = card('FN:A', 'UID:a') + card('FN:B', 'EMAIL:b@example.org') + card('FN:C');
  for (const file of [group + people, zipOf({ 'a.vcf': people, 'b.vcf': group })]) {
    const { records, said } = await importAnew(file);
    assert.deepEqual(
      records.map(({ name, tags }) => name + tags),
      ['ARowing', 'BRowing', 'C'],
    );
    assert.match(said, /not in the file.*Rowing/);
  }
});

test("a card with a known UID updates its contact, but not the user's own edits", async () => {
  const first = card(
    'UID:1',
    'FN:Ina Voss',
    'ORG:Mill',
    'TITLE:Baker',
    'TEL:1',
    'EMAIL:a@example.org',
    'REV:20200101T000000Z',
  );
  const second = card(
    'UID:1',
    'FN:Ina Lind',
    'ORG:Farm',
    'TITLE:Baker',
    'TEL:2',
    'EMAIL:a@example.org',
    'REV:20220101T000000Z',
  );
  await importAnew(first);
  await edit({
    organization: 'Mine',
    jobTitle: 'Chef',
    emails: [],
    phones: [{ value: '1' }, { value: '9' }],
  });
  const { records, said, ...report } = await importMore(second);
  const [{ name, organization, jobTitle, emails, phones }] = records;
  assert.deepEqual(
    [name, organization, jobTitle, emails, values(phones)],
    ['Ina Lind', 'Mine', 'Chef', [], ['9', '2']],
  );
  assert.partialDeepStrictEqual(report, {
    imported: 0,
    duplicates: 1,
    merged: 1,
    merges: [{ reason: 'Now: Ina Lind, 2. Before: Ina Voss, 1.' }],
  });
  assert.match(said, /your values stay.*Farm/);

  const older = await importMore(
    first + second + card('UID:1', 'FN:Ina Old', 'REV:20210101T000000Z'),
  );
  assert.deepEqual([older.records, older.merged], [records, 0]);
  assert.match(older.said, /^This card is older.*Ina Old.$/);
});

test('cards of one file with one UID lose nothing, even if they are different people', async () => {
  const file =
    card('UID:0', 'FN:Ina', 'TEL:1') + card('UID:0', 'FN:Ina', 'TEL:2') + card('UID:0', 'FN:Olaf');
  const { records } = await importAnew(file);
  assert.deepEqual(
    records.map(({ name, phones }) => name + values(phones)),
    ['Ina1,2', 'Olaf'],
  );
  assert.deepEqual((await importMore(file)).records, records);
});

test('an exported card that was changed elsewhere updates its contact, unless that is newer', async () => {
  await importAnew('[{"name": "Ina", "organization": "Mill"}]');
  const { text } = await user.get('/api/contacts/export?format=vcf');
  assert.equal((await importMore(text.replace('Mill', 'Farm'))).records[0].organization, 'Farm');
  const { records, said } = await importMore(text.replace('Mill', 'Shop'));
  assert.deepEqual(
    records.map(({ organization }) => organization),
    ['Farm'],
  );
  assert.match(said, /older/);
});

test('what version 0.1 imported is known again, though it is now read otherwise', async () => {
  for (const [asItWasRead, file] of [
    [{ name: 'Ina' }, card('UID:1', 'FN:Ina', 'NICKNAME:Ini', photo(9))],
    [{ name: 'Ina', lastName: 'Voss' }, 'Name,Surname,Handy\nIna,Voss,0151 000111'],
  ]) {
    const { records } = await importAnew(JSON.stringify([asItWasRead]));
    await db.query.execute('update contacts set import_history = null where owner_id = :id', user);
    const again = await importMore(file);
    assert.match(again.said, /stays as it is.*(Ini, PHOTO|0151)/);
    assert.deepEqual([again.records, (await importMore(file)).records], [records, records]);
  }
});

test('a photo comes in by its bytes and within the quota, and goes out again', async () => {
  const file =
    card('FN:A', photo(600_001)) +
    card('FN:B', photo(600_000)) +
    card('FN:C', `PHOTO:data:image/jpeg;base64,${picture(9).toString('base64')}`) +
    card('FN:D', `PHOTO;ENCODING=b;TYPE=JPEG:${btoa('<svg/>')}`);
  const { records, warnings, user: first } = await importFile(file);
  assert.deepEqual(
    records.map(({ photo }) => photo && `${photo.type} ${photo.size}`),
    ['image/jpeg 600001', null, 'image/jpeg 9', null],
  );
  assert.match(
    warnings
      .map(({ record, reason }) => record + reason)
      .sort()
      .join('\n'),
    /^B.*1 MB.*\nDLeft out: PHOTO.$/,
  );

  const { text } = await first.get('/api/contacts/export?format=vcf');
  const theirs = new ICAL.Component(ICAL.parse(text)[0]).getFirstPropertyValue('photo');
  assert.equal(String(theirs), picture(600_001).toString('base64'));
  const copy = await importFile(text);
  const withoutUrls = (list) =>
    list.map(({ photo, ...rest }) => ({ ...rest, photo: { ...photo, url: '' } }));
  assert.deepEqual(withoutUrls(copy.records), withoutUrls(records));
  const { url } = copy.records[0].photo;
  assert.deepEqual((await copy.user.get(url)).bytes, picture(600_001));
  assert.match(
    (await copy.user.get(url.replace(/^\/api|\/photo$/g, ''), { accept: 'text/vcard' })).text,
    /^PHOTO;/m,
  );

  await copy.user.delete(url);
  assert.equal((await upload(copy.user, 'contacts', text)).body.merged, 0);
});

test('an import that is undone keeps no photo', async () => {
  const other = await newUser();
  const file = zipOf({ 'a.vcf': card('FN:A', photo(1_010_000)), 'b.json': '[{"name": "B"}' });
  assert.match((await upload(other, 'contacts', file)).text, /breaks off.*b\.json/);
  const files = await db.prisma.storedFile.findMany({ where: { size: 1_010_000 } });
  assert.deepEqual(
    files.map(({ state, ownerId }) => [state, ownerId]),
    [['arriving', null]],
  );
});

test('an exported card has the parts of its addresses, and standard types', async () => {
  await importAnew(card('FN:Ina', 'ADR:7;Rear;1 Hill;St Ives;West Cornwall;TR26;UK'));
  const { addresses } = await edit({});
  await edit({
    phones: ['Handy', 'work fax', 'Club'].map((label) => ({ label, value: '1' })),
    addresses: [
      ...addresses,
      ...['2 Quay\n8010 Graz\nAustria', '3 Elm St, Salem, OR 97301', 'By the mill'].map(
        (value) => ({ label: 'Home', value }),
      ),
    ],
  });
  const { text } = await user.get('/api/contacts/export?format=vcf');
  assert.deepEqual(text.match(/(TEL|ADR)[;:].*/g), [
    'TEL;TYPE=cell:1',
    'TEL;TYPE=work,fax:1',
    'TEL:1',
    'ADR:7;Rear;1 Hill;St Ives;West Cornwall;TR26;UK',
    'ADR;TYPE=home:;;2 Quay;Graz;;8010;Austria',
    'ADR;TYPE=home:;;3 Elm St;Salem;OR;97301;',
    'ADR;TYPE=home:;;By the mill;;;;',
  ]);
  assert.deepEqual((await importFile(text)).records, await recordsOf(user, 'contacts'));
});

test('in quoted-printable, an equals sign that begins no escape is text', async () => {
  const { records } = await importAnew(card('FN:A', 'NOTE;QUOTED-PRINTABLE:=c3=BC==41 =4x =-1=4'));
  assert.equal(records[0].note, 'ü=A =4x =-1=4');
});
