import assert from 'node:assert/strict';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { waitUntil } from '../../scripts/embedded/system.ts';
import * as migrations from '../../src/core/db/migrations/run.ts';
import { newDatabase, scratchFolder, sql } from './stores.ts';

/** A folder of migrations and an empty database. `route` gives the URL that they are run with. */
export async function project(files, route = (url) => url) {
  const [folder, direct] = [scratchFolder(), await newDatabase()];
  const url = route(direct);
  const write = (more) => {
    for (const [name, text] of Object.entries(more)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
  };
  write(files);
  return {
    folder,
    direct,
    write,
    remove: (name) => rmSync(join(folder, name)),
    migrate: () => migrations.migrate(url, folder),
    start: () => migrations.migrate(url, folder, { holdEmpty: true }),
    undo: () => migrations.undo(url, folder),
    info: () => migrations.info(url, folder),
    baseline: (version) => migrations.baseline(url, folder, version),
    repair: () => migrations.repair(url, folder),
    sql: (text) => sql(direct, text),
    history: () => sql(direct, 'select * from flyway_schema_history order by installed_rank'),
    tables: () => tablesIn(direct, 'public'),
  };
}

export async function tablesIn(url, schema) {
  const rows = await sql(url, 'select tablename from pg_tables where schemaname = $1 order by 1', [
    schema,
  ]);
  return rows.map((row) => row.tablename);
}

/** A writer holds the index back until the second instance has asked for the lock. */
export async function assertIndexesWhileAnotherWaits(t, route = undefined) {
  const db = await project({ 'V1__a.sql': 'create table a (n int)' }, route);
  await db.migrate();
  db.write({ 'V2__index.sql': '-- Big.\nCREATE INDEX CONCURRENTLY a_n ON a (n);\n-- Done.' });
  const writer = new pg.Client(db.direct);
  await writer.connect();
  t.after(() => writer.end());
  await writer.query('begin; insert into a values (1)');
  const sees = async (condition) => {
    const activity = `select from pg_stat_activity where datname = current_database()
      and pid <> pg_backend_pid() and ${condition}`;
    assert.ok(await waitUntil(async () => (await db.sql(activity)).length > 0, 20), condition);
  };

  const first = db.migrate();
  await Promise.race([first, sees(`query ~ 'CONCURRENTLY' and wait_event_type = 'Lock'`)]);
  const second = db.migrate();
  await sees(`(query ~ 'advisory_lock' or query = 'rollback')`);
  await writer.query('commit');
  assert.deepEqual(await Promise.all([first, second]), [['V2__index.sql'], []]);
  assert.deepEqual(
    await db.sql(`select indisvalid from pg_index where indexrelid = 'a_n'::regclass`),
    [{ indisvalid: true }],
  );
  assert.deepEqual(
    (await db.history()).map(({ success }) => success),
    [true, true],
  );
}
