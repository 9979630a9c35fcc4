import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { joinTags, splitTags, Tags } from '../src/collections/tags/schema.ts';
import { within } from '../src/core/concurrency.ts';
import { rewriteCode } from '../src/core/db/sql-text.ts';
import { localPath } from '../src/core/http/urls.ts';
import { readDay, readTimes } from '../src/lib/formats/dates.ts';
import { startApp } from './support/app.ts';
import { addExample, withPointers } from './support/examples.ts';
import { sql } from './support/stores.ts';

const { app, config, visitor, signInAdmin } = await startApp();
const { paths } = (await visitor.get('/openapi.json')).body;
const wanted = new RegExp(process.env.FUZZ_PATHS ?? '');

const textOf = (...pieces) =>
  fc
    .array(fc.constantFrom(...pieces), { maxLength: 14, size: 'max' })
    .map((parts) => parts.join(''));
const text = textOf(...'a1 \0\n"\'\\%,.:/-#(*é😀', '\uD800', '__proto__', '../', 'x'.repeat(300));
const junk = fc.oneof(
  text,
  fc.jsonValue({ maxDepth: 2 }),
  fc.constantFrom(-1, 1e21, 2 ** 31, '0000-00-00', undefined),
);
const FILE_PIECES = [
  ...'[]{}",;:=\\\n\r\t\0 é',
  '"url":',
  '"name":',
  'example.org',
  '<DT>',
  '<A HREF="',
  '>',
  '</A>',
  '<DD>',
  '<DL>',
  '</DL>',
  '<H3>',
  '</',
  '<!--',
  '&#0;',
  '&#xD800;',
  '\nBEGIN:VCARD\n',
  '\nEND:VCARD\n',
  '\nFN',
  '\nBDAY:',
  '\nAGENT:',
  ';CHARSET=utf-16',
  ';ENCODING=QUOTED-PRINTABLE',
  '=00',
  '99999999999999',
  '31/12/',
];
const file = fc
  .tuple(
    fc.constantFrom(
      '',
      '[{"url":"a.b","name":',
      '{"items":[',
      '<DT><A HREF="a.b" ',
      'url,title,created\n',
      'Name,Birthday\n',
      'BEGIN:VCARD\nFN:',
      '\xff\xfe',
    ),
    textOf(...FILE_PIECES),
    fc.constantFrom('', '}]', '\nEND:VCARD'),
  )
  .map((parts) => Buffer.from(parts.join(''), 'latin1'));

/** Mostly the example, so that input gets past validation with one thing wrong. */
function like(example) {
  if (Array.isArray(example))
    return fc.oneof({ arbitrary: fc.array(like(example[0]), { maxLength: 2 }), weight: 5 }, junk);
  const near =
    example instanceof Object
      ? fc.record(
          Object.fromEntries(Object.entries(example).map(([name, value]) => [name, like(value)])),
          { noNullPrototype: true },
        )
      : fc.constant(example);
  return fc.oneof({ arbitrary: near, weight: 5 }, junk);
}

// The caller's own records, so that changes reach their handlers. Each route signs in afresh.
async function ownIds({ id }) {
  const tables = await sql(
    config.DATABASE_URL,
    `select table_name from information_schema.columns where column_name = 'owner_id' intersect select table_name from information_schema.columns where column_name = 'updated_at'`,
  );
  const rows = await Promise.all(
    tables.map(({ table_name }) =>
      sql(config.DATABASE_URL, `select id from "${table_name}" where owner_id = $1 limit 1`, [id]),
    ),
  );
  return [id, ...rows.flat().map((row) => row.id)];
}

const encoded = (value) =>
  encodeURIComponent(
    String(value instanceof Object ? JSON.stringify(value) : value).toWellFormed(),
  );

test('generated input to every route in the OpenAPI document gets no 500 and no hang', async () => {
  for (const [path, operations] of Object.entries(paths)) {
    if (!wanted.test(path)) continue;
    for (const [method, { parameters = [], requestBody, responses }] of Object.entries(
      operations,
    )) {
      if (responses[200]?.content?.['text/event-stream']) continue;
      // Beside an administrator whom earlier input made, this one could lock or delete themselves.
      await sql(config.DATABASE_URL, `update users set roles = '{user}' where not demo`);
      const user = await signInAdmin();
      const isUpload = Boolean(requestBody?.content['application/octet-stream']);
      const json = requestBody?.content['application/json'];
      // The rules of a resource may refuse its example.
      const add = (each) => addExample(user, each).catch(() => user);
      const example =
        json && (await withPointers(json.schema, json.example ?? json.schema.examples[0], add));
      const input = fc.record({
        id: fc.oneof({ arbitrary: fc.constantFrom(...(await ownIds(user))), weight: 4 }, text),
        query: fc.record(
          Object.fromEntries(
            parameters
              .filter((each) => each.in === 'query')
              .map(({ name }) => [name, fc.option(junk, { freq: 2 })]),
          ),
          { requiredKeys: [] },
        ),
        body: isUpload
          ? file
          : json
            ? like(example).map((value) => JSON.stringify(value))
            : fc.constant(undefined),
      });
      const property = fc.asyncProperty(input, async ({ id, query, body }) => {
        const search = Object.entries(isUpload ? {} : query).flatMap(([name, value]) =>
          value === null ? [] : `${name}=${encoded(value)}`,
        );
        const url = `${path.replace(/\{\w+\}/g, `${encoded(id) || '0'}`)}?${search.join('&')}`;
        const reply = await within(
          20_000,
          user.send(method.toUpperCase(), url, body, { 'content-type': 'application/json' }),
        );
        assert.ok(reply.status < 500, `${method} ${url}: ${reply.text}`);
      });
      const isSlow = /auth|login|password/.test(path);
      await fc.assert(property, {
        seed: 11,
        numRuns: isUpload ? 250 : isSlow ? 8 : 25,
        endOnFailure: true,
      });
    }
  }
});

test('generated fields in every form get no 500', async () => {
  const names = fc.constantFrom(
    'name',
    'url',
    'tags',
    'ids',
    'action',
    'roles',
    'token',
    'back',
    'emails',
    'emails.0.value',
    'tags.0.x',
    '_version',
    '_redisplay',
    '__proto__',
    'constructor.0.a',
    'name.0.toString',
    'username.0.toHTML',
  );
  const fields = fc.array(fc.tuple(names, text), { maxLength: 6 });
  for (const { path } of app.endpoints.filter(
    ({ kind, method, path }) => kind === 'page' && method === 'POST' && wanted.test(path),
  )) {
    const user = await signInAdmin();
    const property = fc.asyncProperty(
      fc.constantFrom(...(await ownIds(user))),
      fields,
      async (id, pairs) => {
        assert.ok((await user.submit(path.replace(':id', id), pairs)).status < 500, path);
      },
    );
    await fc.assert(property, { seed: 12, numRuns: 12, endOnFailure: true });
  }
});

test('the small parsers keep their promises for any text', () => {
  const holds = (arbitrary, predicate) =>
    fc.assert(fc.property(arbitrary, predicate), { seed: 13, numRuns: 1000 });
  holds(textOf(...'\'"$-/*\\Ea:\n '), (each) => rewriteCode(each, (code) => code) === each);
  holds(fc.array(textOf(...'a ",')), (each) =>
    assert.deepEqual(splitTags(joinTags(Tags.parse(each))), Tags.parse(each)),
  );
  holds(
    textOf(...'/\\.\t@:?#a', '%2f'),
    (each) => new URL(localPath(each), 'https://a.example').host === 'a.example',
  );
  holds(textOf(...'019-/.:T +', '2000', '12', 'May'), (each) => {
    const [{ day }, { createdAt }] = [readDay(each), readTimes(each)];
    return (!day || /^(\d{4}|-)-\d\d-\d\d$/.test(day)) && (!createdAt || createdAt > 0);
  });
});
