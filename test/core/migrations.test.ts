import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readScripts } from '../../src/core/db/migrations/scripts.ts';
import { project } from '../support/migrations.ts';

test('versions run in numeric order, then repeatable scripts, and are recorded as Flyway does', async () => {
  const order = [
    'V1__a_b.sql',
    'V2__c.sql',
    'V2.1__d.sql',
    'V2_2__e.sql',
    'V2.10__f.sql',
    'V9__g.sql',
    'V10__h.sql',
    "V11__it's.sql",
    'R__a.sql',
    'R__b.sql',
  ];
  const db = await project(
    Object.fromEntries(order.map((name) => [name, 'select 1 -- no semicolon'])),
  );
  assert.deepEqual(await db.migrate(), order);
  assert.deepEqual(await db.migrate(), []);
  const history = await db.history();
  assert.deepEqual(
    history.map((row) => row.version),
    ['1', '2', '2.1', '2.2', '2.10', '9', '10', '11', null, null],
  );
  assert.deepEqual(Object.keys(history[0]), [
    'installed_rank',
    'version',
    'description',
    'type',
    'script',
    'checksum',
    'installed_by',
    'installed_on',
    'execution_time',
    'success',
  ]);
  assert.partialDeepStrictEqual(history[0], {
    installed_rank: 1,
    description: 'a b',
    type: 'SQL',
    script: 'V1__a_b.sql',
    success: true,
  });
  assert.deepEqual(await db.tables(), ['flyway_schema_history']);
});

test('the checksum is a signed CRC-32 without line ends or a byte-order mark', async () => {
  const db = await project({
    'V1__a.sql': '123456789',
    'V2__b.sql': '\uFEFF123\r\n456\r78\n\n9\n',
  });
  // 0xCBF43926 is the check value of CRC-32.
  assert.deepEqual(
    readScripts(db.folder).map((script) => script.checksum),
    [-873187034, -873187034],
  );
});

test('a repeatable script runs again when it changes', async () => {
  const db = await project({ 'R__view.sql': 'create or replace view v as select 1 as n' });
  await db.migrate();
  db.write({ 'R__view.sql': 'create or replace view v as select 2 as n' });
  assert.deepEqual(await db.migrate(), ['R__view.sql']);
  assert.deepEqual(await db.sql('select n from v'), [{ n: 2 }]);
  assert.equal((await db.history()).length, 2);
});

test('a start leaves a new migration alone until something is written in it', async () => {
  const db = await project({ 'V1__a.sql': 'select 1', 'V2__new.sql': '' });
  assert.deepEqual(await db.start(), ['V1__a.sql']);
  db.write({ 'V2__new.sql': 'select 2' });
  assert.deepEqual(await db.start(), ['V2__new.sql']);
});

test('undo makes the last version pending again', async () => {
  const db = await project({
    'V1__a.sql': 'create table a ()',
    'V2__b.sql': 'create table b ()',
    'U2__b.sql': 'drop table b',
  });
  await db.migrate();
  assert.deepEqual(await db.undo(), ['U2__b.sql']);
  assert.deepEqual(await db.tables(), ['a', 'flyway_schema_history']);
  assert.deepEqual(
    (await db.info()).map(({ state }) => state),
    ['applied', 'pending'],
  );
  await assert.rejects(db.undo(), /V1__a.sql has no undo script/);
  assert.deepEqual(await db.migrate(), ['V2__b.sql']);
});

for (const [fault, cause, message] of [
  ['an edited', (db) => db.write({ 'V1__a.sql': 'select 2' }), /V1__a.sql was edited/],
  ['a missing', (db) => db.remove('V1__a.sql'), /V1__a.sql was applied, but its file is missing/],
  [
    'a duplicate',
    (db) => db.write({ 'V13.0__x.sql': '' }),
    /Duplicate .*V13.0__x.sql and V13__b.sql/,
  ],
  ['an out-of-order', (db) => db.write({ 'V10__late.sql': '' }), /V10__late.sql is out of order/],
  ['a misnamed', (db) => db.write({ 'V5_oops.sql': '' }), /V5_oops.sql must be named/],
  [
    'a recorded failure of a',
    (db) => db.sql('update flyway_schema_history set success = false'),
    /V1__a.sql is recorded as failed/,
  ],
]) {
  test(`${fault} migration is named, and nothing runs`, async () => {
    const db = await project({ 'V1__a.sql': 'select 1', 'V13__b.sql': 'select 1' });
    await db.migrate();
    await cause(db);
    db.write({ 'V14__next.sql': 'create table next ()' });
    await assert.rejects(db.migrate(), message);
    assert.deepEqual(await db.tables(), ['flyway_schema_history']);
  });
}

test("a version below 10 is applied after an app's own", async () => {
  const db = await project({ 'V9__a.sql': 'select 1', 'V10__own.sql': 'select 1' });
  await db.migrate();
  db.write({ 'V9.2__b.sql': 'select 1', 'V11__own.sql': 'select 1' });
  assert.deepEqual(await db.migrate(), ['V9.2__b.sql', 'V11__own.sql']);
  db.write({ 'V9.1__c.sql': 'select 1' });
  assert.deepEqual(await db.migrate(), ['V9.1__c.sql']);
  assert.deepEqual(await db.migrate(), []);
});

test('a failed migration leaves nothing behind, even with a commit of its own', async () => {
  const db = await project({
    'V1__a.sql': 'create table a ()',
    'V2__b.sql': 'begin; create table b (); COMMIT; select 1 / 0;',
  });
  await assert.rejects(db.migrate(), /V2__b.sql failed and was rolled back: division by zero/);
  assert.deepEqual(await db.tables(), ['a', 'flyway_schema_history']);
  assert.equal((await db.history()).length, 1);
});

test("a script's search path does not outlast it", async () => {
  const db = await project({
    'V1__dump.sql': `select set_config('search_path', '', false)`,
    'V2__b.sql': 'create table b ()',
  });
  await db.migrate();
  assert.deepEqual(await db.tables(), ['b', 'flyway_schema_history']);
});

test('runs that start together apply each script once', async () => {
  const db = await project({ 'V1__a.sql': 'create table a (); select pg_sleep(0.2)' });
  assert.deepEqual((await Promise.all([1, 2, 3].map(db.migrate))).flat(), ['V1__a.sql']);
});

test("a history with Flyway's other kinds of row is taken over", async () => {
  const db = await project({});
  await db.migrate();
  await db.sql(`
    insert into flyway_schema_history
      (installed_rank, version, description, type, script, checksum, installed_by, execution_time, success)
    select *, 'flyway', 1, true from (values
      (0, null, '<< Flyway Schema Creation >>', 'SCHEMA', '"public"', null::int),
      (1, '2', '<< Flyway Baseline >>', 'BASELINE', '<< Flyway Baseline >>', null),
      (2, '3', 'kept', 'SQL', 'V3__kept.sql', -873187034),
      (3, '4', 'gone', 'SQL', 'V4__gone.sql', 1), (4, '4', 'gone', 'DELETE', 'V4__gone.sql', 1),
      (5, '4.5', 'in Java', 'JDBC', 'db.V4_5__in_Java', null),
      (6, '5', 'undone', 'SQL', 'V5__undone.sql', 1), (7, '5', 'undone', 'UNDO_SQL', 'U5__undone.sql', 1)
    ) as rows`);
  db.write({
    'V1__old.sql': 'fails',
    'V2__old.sql': 'fails',
    'V3__kept.sql': '123456789',
    'V5__undone.sql': 'select 1',
  });
  assert.deepEqual(await db.migrate(), ['V5__undone.sql']);
  assert.equal((await db.history()).at(-1).installed_rank, 8);
});

test('a role that one migration sets does not last into the next', async () => {
  const db = await project({
    'V1__a.sql': 'set role pg_monitor',
    'V2__b.sql': 'set session authorization pg_monitor; create temp table t ()',
    'V3__c.sql': 'set role pg_monitor',
    'V3__c.sql.conf': 'executeInTransaction=false',
    'V4__d.sql': 'create table who as select current_user = session_user as is_same, current_user',
  });
  await db.migrate();
  const { username } = new URL(db.direct);
  assert.deepEqual(await db.sql('select * from who'), [{ is_same: true, current_user: username }]);
});

test('after a repair, an applied repeatable migration may be renamed or deleted', async () => {
  const view = 'create or replace view v as select 1';
  const db = await project({ 'V1__a.sql': 'select', 'R__old.sql': view, 'R__gone.sql': 'select' });
  await db.migrate();
  for (const name of ['R__old.sql', 'R__gone.sql']) db.remove(name);
  db.write({ 'R__new.sql': view });
  await assert.rejects(db.migrate(), /R__old.sql was applied.*repair/);
  assert.deepEqual(await db.repair(), ['R__gone.sql', 'R__old.sql']);
  assert.deepEqual(await db.migrate(), ['R__new.sql']);
  assert.equal((await db.history()).filter(({ type }) => type === 'DELETE').length, 2);

  db.remove('V1__a.sql');
  db.write({ 'V2__b.sql': 'select' });
  assert.deepEqual(await db.repair(), []);
  await assert.rejects(db.migrate(), /V1__a.sql was applied/);
});

test('a migration in TypeScript reads and writes in one transaction, and is undone by `down`', async () => {
  const fill = (end) => `export async function up(pgm) {
    for (const { n } of await pgm.db.select('select n from a'))
      await pgm.db.query('insert into a values ($1)', [n * 2]);
    pgm.createTable('b', { id: 'int' });
    ${end}
  }`;
  const db = await project({
    'V1__a.sql': 'create table a as select 21 as n',
    'V2__b.ts': fill(`pgm.sql('select 1 / 0');`),
    'U2__b.ts': `export const down = (pgm) => pgm.dropTable('b');`,
  });
  await assert.rejects(db.migrate(), /V2__b.ts failed and was rolled back: division by zero/);
  db.write({ 'V2__b.ts': fill('pgm.noTransaction();') });
  await assert.rejects(db.migrate(), /executeInTransaction=false in V2__b.ts.conf/);
  db.write({ 'V2__b.ts': fill('') });
  assert.deepEqual(await db.start(), ['V2__b.ts']);
  assert.deepEqual(await db.sql('select n from a order by n'), [{ n: 21 }, { n: 42 }]);
  assert.deepEqual(await db.undo(), ['U2__b.ts']);
  assert.deepEqual(await db.tables(), ['a', 'flyway_schema_history']);

  await db.migrate();
  db.write({ 'V2__b.ts': fill('// Edited.') });
  await assert.rejects(db.migrate(), /V2__b.ts was edited/);
});
