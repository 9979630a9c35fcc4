import assert from 'node:assert/strict';
import { basename } from 'node:path';
import { test } from 'node:test';
import { featuresIn, withNeeds } from '../../scripts/feature-files.ts';
import { sqlToRestore, statementsToDrop } from '../../scripts/shape/data.ts';
import { shape } from '../../scripts/shape/index.ts';
import { migrationsIn, migrationsOf, OF_CORE } from '../../scripts/shape/migrations.ts';
import { readApp, textIn } from '../../scripts/tree.ts';
import { project } from '../support/migrations.ts';

const template = readApp();
const all = featuresIn(template);
const filesOf = (tree, paths = migrationsIn(tree)) =>
  Object.fromEntries(paths.map((path) => [basename(path), textIn(tree, path)]));

async function schemaOf(db) {
  await db.migrate();
  const rows = await db.sql(`
    select concat_ws(' ', table_name, column_name, udt_name) as line
      from information_schema.columns where table_schema = 'public'
    union all select indexdef from pg_indexes where schemaname = 'public'
    union all select conname || pg_get_constraintdef(oid) from pg_constraint
      where connamespace = 'public'::regnamespace
    union all select pg_get_triggerdef(oid) from pg_trigger where not tgisinternal
    union all select oid::regprocedure::text from pg_proc where pronamespace = 'public'::regnamespace
    order by 1`);
  return rows.map(({ line }) => line);
}
const whole = await schemaOf(await project(filesOf(template)));

for (const slug of all.filter(
  (each) => each !== 'accounts' && migrationsOf(template, each).length,
)) {
  test(`${slug}: its tables can arrive late, be dropped to the last, and come back`, async (t) => {
    const leaving = withNeeds(template, all)
      .filter((each) => withNeeds(template, [each]).includes(slug))
      .reverse();
    const features = all.filter((each) => !leaving.includes(each));
    const without = { ...filesOf(shape(template, { name: null, features })), 'V10__own.sql': '' };
    const db = await project(without);
    const never = await schemaOf(db);
    db.write(filesOf(template));
    assert.deepEqual(await schemaOf(db), whole);

    // The code from before the feature was added still starts.
    t.mock.method(console, 'warn', () => {});
    assert.deepEqual(await (await project(without, () => db.direct)).migrate(), []);

    const drop = leaving.flatMap((each) => statementsToDrop(template, each)).join('\n');
    db.write({ 'V11__drop.sql': drop });
    assert.deepEqual(await schemaOf(db), never);
    db.write({
      'V12__restore.sql': leaving.map((each) => sqlToRestore(template, each)).join('\n'),
    });
    assert.deepEqual(await schemaOf(db), whole);
  });
}

test("a table that the last release's advice dropped comes back, with what it has gained since", async () => {
  const db = await project({
    ...filesOf(
      template,
      migrationsIn(template).filter((path) => /V\d__/.test(path)),
    ),
    'V10__drop.sql': 'drop table bookmarks, contacts cascade;',
  });
  await db.migrate();
  const restore = ['follow-ups', 'contacts', 'bookmarks']
    .map((each) => sqlToRestore(template, each))
    .join('\n');
  db.write({ ...filesOf(template), 'V11__restore.sql': restore, 'V12__own.sql': 'table contacts' });
  assert.deepEqual(await schemaOf(db), whole);
});

test('restoring leaves tables that are there alone, and deletes no row', async () => {
  const db = await project(filesOf(template));
  await db.migrate();
  await db.sql(`insert into owners values (gen_random_uuid());
    insert into teams select id, 'a', 'A' from owners`);
  db.write({ 'V10__restore.sql': sqlToRestore(template, 'teams') });
  assert.deepEqual(await db.migrate(), ['V10__restore.sql']);

  await db.sql('drop table team_invitations');
  db.write({ 'V11__restore.sql': sqlToRestore(template, 'teams') });
  await assert.rejects(db.migrate(), /"teams" still has rows/);
  assert.equal((await db.sql('select from teams')).length, 1);
});

test("each migration is a feature's or core's, and no feature's drop reaches core's", () => {
  const ofFeatures = all.flatMap((slug) => migrationsOf(template, slug));
  const others = migrationsIn(template).filter((path) => !ofFeatures.includes(path));
  const names = new Set(others.map((path) => /__([a-z]+)/.exec(path)[1]));
  assert.deepEqual([...names].sort(), OF_CORE);
  for (const name of names) assert.deepEqual(statementsToDrop(template, name), []);
});
