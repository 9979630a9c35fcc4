import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import * as fc from 'fast-check';
import pg from 'pg';
import { planOf, reversed } from '../../../scripts/diff/plan.ts';
import {
  adoptTable,
  alterTable,
  createTable,
  dropTable,
  scriptOf,
} from '../../../scripts/diff/sql.ts';
import { namesOf } from '../../../scripts/generate/names.ts';
import { file } from '../../../src/features/files/index.ts';
import { field } from '../../../src/resources/index.ts';
import { snapshotOf } from '../../../src/resources/snapshot.ts';
import { tableOf, tables } from '../../../src/resources/table.ts';
import { migratedDatabase } from '../../support/stores.ts';

const client = new pg.Client(await migratedDatabase());
await client.connect();
after(() => client.end());
const rowsOf = async (sql) => (await client.query(sql)).rows;
const OWNER = '019bc0f4-8a40-7c3e-9d52-6f1b2a7c4e10';
await client.query(`insert into owners (id) values ('${OWNER}')`);

function declared(declaration) {
  const table = tableOf('things', declaration, '');
  tables.set('things', table);
  return { table, snapshot: snapshotOf(table) };
}
const create = ({ snapshot }) => client.query(scriptOf([createTable('things', snapshot)]));

function change(from, { table, snapshot }, flags = {}) {
  const { steps, refusals } = planOf(table, from.snapshot, snapshot, flags);
  const back = reversed(steps, from.snapshot);
  return {
    refusal: refusals.join('\n'),
    up: () => client.query(scriptOf([alterTable(table, steps, [from.snapshot, snapshot])])),
    down: () => client.query(scriptOf([alterTable(table, back, [snapshot, from.snapshot], true)])),
  };
}

async function schema() {
  const rows = await rowsOf(`
    select concat_ws(' ', attname, format_type(atttypid, atttypmod), attnotnull, attgenerated, pg_get_expr(adbin, adrelid)) as line
      from pg_attribute left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
      where attrelid = 'things'::regclass and attnum > 0 and not attisdropped
    union all select indexdef from pg_indexes where tablename = 'things'
    union all select conname || pg_get_constraintdef(oid) from pg_constraint where conrelid = 'things'::regclass and contype <> 'n'
    union all select pg_get_triggerdef(oid) from pg_trigger where tgrelid = 'things'::regclass and not tgisinternal`);
  return rows.map(({ line }) => line).sort();
}

async function undone(work) {
  await client.query('begin');
  try {
    return await work();
  } finally {
    await client.query('rollback');
  }
}

const insert = (columns, ...rows) =>
  client.query(
    `insert into things (id, owner_id, ${columns}) values ${rows.map((row) => `(gen_random_uuid(), '${OWNER}', ${row})`)}`,
  );

// Each type may become any that follows it.
const WIDENINGS = [
  [field.email, field.string, field.text],
  [field.integer, (options) => field.money('EUR', options), field.decimal],
  [
    (options) => field.enum(['a', 'b'], options),
    (options) => field.enum(['b', 'a', 'c'], options),
    field.string,
  ],
  [field.date],
  [field.datetime],
  [field.boolean],
  [field.serial],
  [() => file()],
  [
    ({ unique }) =>
      field.integer({ sql: 'extract(epoch from created_at - created_at)::int', unique }),
    () => field.decimal({ sql: '1' }),
  ],
];

test('going from A to B gives the schema that creating B gives, and the undo that of A', async () => {
  const state = fc.record({
    has: fc.boolean(),
    step: fc.nat(2),
    optional: fc.boolean(),
    preset: fc.boolean(),
    unique: fc.boolean(),
    sorted: fc.boolean(),
  });
  const column = fc.record({ kind: fc.nat(WIDENINGS.length - 1), a: state, b: state });
  const names = ['first', 'order', 'dueOn', 'user', 'last'];
  const shape = fc.record({
    columns: fc.array(column, { minLength: 4, maxLength: 4 }),
    renamed: fc.shuffledSubarray(names, { minLength: 4, maxLength: 4 }),
    extras: fc.array(fc.boolean(), { minLength: 6, maxLength: 6 }),
  });

  function declarationOf(columns, side, keys, [tags, parent, member]) {
    const fields = {
      ...(tags && { tags: field.tags() }),
      ...(member && { keeperId: field.member() }),
      partOfId: (parent ? field.parent : field.ref)('things', { optional: true }),
    };
    const sorts = [];
    for (const [n, { kind, a, [side]: own }] of columns.entries()) {
      if (!own.has) continue;
      const make =
        WIDENINGS[kind][Math.min(Math.max(a.step, own.step), WIDENINGS[kind].length - 1)];
      const needsDefault = own.preset || (side === 'b' && !a.has && !own.optional);
      const plain = make({});
      const preset =
        needsDefault && plain.input && !plain.sql ? plain.example(0, { key: 'x' }) : undefined;
      fields[keys[n]] = make({ optional: own.optional, unique: own.unique, default: preset });
      if (own.sorted && plain.order) sorts.push(keys[n]);
    }
    return declared({ fields, sorts });
  }

  const property = fc.asyncProperty(shape, async ({ columns, renamed, extras }) => {
    const a = declarationOf(columns, 'a', names, extras);
    const b = declarationOf(columns, 'b', renamed, extras.slice(3));
    const rename = columns.flatMap(({ a, b }, n) =>
      a.has && b.has && names[n] !== renamed[n] ? `things.${names[n]}:${renamed[n]}` : [],
    );
    const gone = columns.flatMap(({ a, b }, n) => (a.has && !b.has ? names[n] : []));
    const drop = [...gone, ...['tags', 'keeperId'].filter((key) => !b.table.all.has(key))].map(
      (key) => `things.${key}`,
    );
    const { refusal, up, down } = change(a, b, { rename, drop });
    assert.equal(refusal, '');
    const ofB = await undone(() => create(b).then(schema));
    await undone(async () => {
      await create(a);
      const ofA = await schema();
      await up();
      assert.deepEqual(await schema(), ofB);
      await down();
      assert.deepEqual(await schema(), ofA);
      await client.query(dropTable('things', a.snapshot).join('\n'));
    });
  });
  await fc.assert(property, { seed: 24, numRuns: 60, endOnFailure: true });
});

test('data, search and history come along, and come back', () =>
  undone(async () => {
    const a = declared({
      fields: {
        title: field.string(),
        size: field.integer({ optional: true }),
        status: field.enum(['open', 'done']),
        note: field.text(),
      },
    });
    const b = declared({
      fields: {
        subject: field.text(),
        size: field.decimal({ default: '1.5' }),
        state: field.enum(['new', 'done']),
        number: field.serial(),
      },
    });
    await create(a);
    await insert('title, size, status, note', `'Kiln', null, 'open', 'gone'`);
    await client.query(`insert into record_history (id, owner_id, collection, record_id, action, changes)
      select id, owner_id, 'things', id, 'updated', '{"title":["a","open"],"status":["done","open"],"note":["x","y"]}' from things`);
    const { refusal, up, down } = change(a, b, {
      rename: ['things.title:subject', 'things.status:state', 'things.status.open:new'],
      drop: ['things.note'],
    });
    assert.equal(refusal, '');
    await up();
    assert.deepEqual(
      await rowsOf(
        `select subject, size, state, number, search_text ~ 'kiln' and search_text !~ 'gone' as found from things`,
      ),
      [{ subject: 'Kiln', size: '1.5', state: 'new', number: 1, found: true }],
    );
    assert.deepEqual(await rowsOf('select last from record_serials'), [{ last: 1 }]);
    assert.deepEqual(await rowsOf('select changes from record_history'), [
      { changes: { subject: ['a', 'open'], state: ['done', 'new'] } },
    ]);
    await client.query('savepoint whole');
    await assert.rejects(down(), /size_loses_nothing/);
    await client.query('rollback to whole; update things set size = 2');
    await down();
    assert.deepEqual(await rowsOf('select title, size, status, note from things'), [
      { title: 'Kiln', size: 2, status: 'open', note: '' },
    ]);
  }));

test('it never guesses at a loss, and prints the flag to add', () => {
  const fields = {
    title: field.string(),
    size: field.decimal(),
    status: field.enum(['open', 'done']),
  };
  const { title, ...rest } = fields;
  const cases = [
    [{ ...rest, subject: title }, /--rename things.title:subject.*--drop things.title/s],
    [{ ...fields, status: field.enum(['new', 'done']) }, /--rename things.status.open:new/],
    [{ ...fields, size: field.integer() }, /from decimal to integer.*--by-hand things.size/s],
    [{ ...fields, size: field.decimal({ sql: '1' }) }, /--drop things.size/],
    [{ ...fields, size: field.decimal({ select: 'select 1' }) }, /--drop things.size/],
    [{ ...fields, due: field.date() }, /Give it a default/],
  ];
  for (const [changed, advice] of cases)
    assert.match(change(declared({ fields }), declared({ fields: changed })).refusal, advice);
});

test('adopting keeps the rows, gives the schema of a new table, and refuses to round', async () => {
  const wanted = declared({
    fields: { name: field.string(), price: field.money('EUR', { optional: true }) },
  });
  const ofNew = await undone(() => create(wanted).then(schema));
  const adopt = (price) =>
    undone(async () => {
      await client.query(`create table things (id uuid primary key, owner_id uuid not null references owners on delete cascade,
        name text not null, price numeric, created_at timestamptz(3) not null default now())`);
      await insert('name, price', `'Kiln', ${price}`);
      await client.query(scriptOf([adoptTable('things', wanted.snapshot)]));
      return [await schema(), await rowsOf('select name, price from things')];
    });
  assert.deepEqual(await adopt('1.5'), [ofNew, [{ name: 'Kiln', price: '1.50' }]]);
  await assert.rejects(adopt('1.505'), /price_loses_nothing/);
});

test('a name stays as it was typed, and gets its singular', () => {
  const pairs = `gpus gpu, taxis taxi, cookies cookie, skus sku, leaves leave, movies movie, statuses status, buses bus,
    analyses analysis, indices index, series series, people person, staff staff, news news, quizzes quiz, shoes shoe,
    heroes hero, caches cache, pies pie, knives knife, shelves shelf, valves valve, lenses lens, addresses address,
    diagnoses diagnosis, criteria criterion, children child, categories category, kpis kpi, menus menu, zombies zombie,
    licenses license, wikis wiki, aliases alias, order-lines order-line, equipment equipment, chairmen chairman`;
  for (const [plural, singular] of pairs.split(/,\s+/).map((pair) => pair.split(' ')))
    assert.partialDeepStrictEqual(namesOf(plural), { slug: plural, singular });
  assert.partialDeepStrictEqual(namesOf('ReadingList'), {
    slug: 'reading-lists',
    singular: 'reading-list',
  });
  assert.partialDeepStrictEqual(namesOf('leaves', 'leaf'), { slug: 'leaves', singular: 'leaf' });
  assert.throws(() => namesOf('2fa'), /begins with a digit/);
});
