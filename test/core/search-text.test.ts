import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { domainToASCII, domainToUnicode } from 'node:url';
import * as fc from 'fast-check';
import { filesIn } from '../../src/core/project.ts';
import { project } from '../support/migrations.ts';
import { sql } from '../support/stores.ts';

const scripts = (pattern) =>
  Object.fromEntries(
    filesIn('migrations', '.sql')
      .filter((name) => pattern.test(name))
      .map((name) => [name, readFileSync(`migrations/${name}`, 'utf8')]),
  );

const db = await project({
  // Core's alone, as in an app that has dropped every feature's tables.
  ...scripts(/^V[1479]__/),
  'V10__an_app.sql': `
    create table "order" (
      id uuid primary key, owner_id uuid not null, created_at timestamptz(3) not null default now(),
      title text, site text, tags text[] not null,
      search_text text not null generated always as (search_text(array[title] || tags, array[site])) stored
    );
    call add_tagging('"order"');
    insert into users (id, username, email, name, password_hash) values (gen_random_uuid(), 'a', 'a', 'a', '');
    insert into "order" (id, owner_id, title, site, tags)
      select gen_random_uuid(), id, 'كِتَاب', 'https://xn--kln-sna.example/%E4%BA%AC', '{סֵפֶר}' from users;`,
});
await db.migrate();

test("an app's stored rows gain the new search text, with their tags as they were, and lose it on undo", async () => {
  const state = () => db.sql('select search_text, tag_keys, name, count from "order", tag_counts');
  const [before] = await state();
  db.write(scripts(/^[VU]9\.2[0-2]__/));
  await db.migrate();
  const [after] = await state();
  assert.match(after.search_text, /كتاب\nספר.*xn--kln-sna.*koln\.example\/京/s);
  assert.deepEqual({ ...after, search_text: '' }, { ...before, search_text: '' });

  for (const _ of Object.keys(scripts(/^U9\.2[0-2]__/))) await db.undo();
  assert.deepEqual(await state(), [before]);
  await db.migrate();
});

test('any address is shown as a browser shows it, and none is an error', async () => {
  const shown = async (texts) =>
    (await sql(db.direct, 'select as_shown(unnest($1::text[])) as text', [texts])).map(
      ({ text }) => text,
    );
  const sample = (arbitrary) => fc.sample(arbitrary, { seed: 14, numRuns: 500 });
  const made = (parts, maxLength) =>
    fc.string({ unit: fc.constantFrom(...parts), minLength: 1, maxLength });

  const hosts = (await sample(made('ax7üßñжя東京😀', 12))).map((label) =>
    domainToASCII(`${label}.example`),
  );
  assert.deepEqual(await shown(hosts), hosts.map(domainToUnicode));
  const paths = await sample(fc.string({ unit: 'grapheme', minLength: 1 }));
  assert.deepEqual(await shown(paths.map(encodeURIComponent)), paths);
  const junk = await sample(
    made(['%', '%00', '%c0', '%ED', '%a0', '%80', '%f4', '%90', 'xn--', '99999', 'z', '-'], 30),
  );
  assert.ok((await shown(junk)).every(Boolean));
});
