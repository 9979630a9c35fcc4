import { pipeline } from 'node:stream/promises';
import { Migration, type MigrationBuilder } from 'node-pg-migrate';
import { db } from 'node-pg-migrate/db';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { codeOf, messageOf, StartError } from '../../errors.ts';
import { isPooled } from '../pooler.ts';
import { searchPathFor, startsIn } from '../schema.ts';
import type { Home } from './home.ts';
import type { Script } from './scripts.ts';
import type { Statement } from './statements.ts';
import type { Work } from './transactions.ts';

export interface Step extends Work {
  script: Script;
  /** What tells the history, before the statements and after them. */
  opening?: string;
  closing: string;
}

// `reset all` leaves the role alone.
const RESET = ['reset session authorization', 'reset role', 'reset all'];

const SILENT = { info() {}, warn() {}, error() {} };

/**
 * Has node-pg-migrate apply one script. Its runner is left out: that keeps a ledger of its own and
 * a lock in the session, and behind a pooler neither can be taken back.
 */
export async function apply(client: pg.Client, home: Home, step: Step): Promise<void> {
  const { script, statements, inTransaction, opening, closing } = step;
  const path = `search_path = ${await searchPathFor(client, home.path)}`;
  const [before, after] = inTransaction
    ? [[`set local ${path}`], RESET]
    : await surroundingsWithoutTransaction(client, home, step, path);

  function up(builder: MigrationBuilder): void {
    if (!inTransaction) builder.noTransaction();
    const texts = statements.map(({ text }) => text);
    for (const sql of [opening ?? '', ...before, ...texts, ...after]) builder.sql(sql);
  }
  const connection = { ...db(client), query: senderOf(client, statements) };
  const options = { dbClient: client, direction: 'up', dir: '', migrationsTable: '' } as const;
  const migration = new Migration(connection, script.file, { up }, options, undefined, SILENT);
  // Flyway's table is the one record.
  migration._getMarkAsRun = () => closing;
  try {
    await migration.apply('up');
  } catch (error) {
    await client.query('rollback').catch(() => {});
    const outcome = inTransaction ? 'and was rolled back' : 'outside a transaction';
    const lines = [`Migration ${script.file} failed ${outcome}: ${messageOf(error)}`];
    lines.push(...(await adviceOn(error, client, step).catch(() => [])));
    throw new StartError(lines.join('\n'));
  }
}

async function surroundingsWithoutTransaction(
  client: pg.Client,
  home: Home,
  { script, statements }: Step,
  path: string,
): Promise<[before: string[], after: string[]]> {
  // The commit ends a transaction that the script began and left open.
  if (!(await isPooled(client))) return [[`set ${path}`], ['commit', ...RESET]];
  const hasSettings = statements.some(({ outline }) =>
    /^set (?!local|transaction|constraints)/.test(outline),
  );
  if (!hasSettings && (await startsIn(client, [home.name]))) return [[], ['commit']];
  throw new StartError(
    `Migration ${script.file} runs outside a transaction, where a pooler keeps neither its schema ` +
      'nor a SET. Set DATABASE_DIRECT_URL to Postgres itself.',
  );
}

/** Sends the statements as they come, each `COPY … FROM stdin` with its rows. */
function senderOf(client: pg.Client, statements: Statement[]) {
  const copies = statements.filter(({ data }) => data !== undefined);
  return async (sql: string | pg.QueryConfig): Promise<pg.QueryResult> => {
    if (sql !== copies[0]?.text) return client.query(sql);
    await pipeline([copies.shift()?.data ?? ''], client.query(copyFrom(sql)));
    return { command: 'COPY', rowCount: null, oid: 0, fields: [], rows: [] };
  };
}

async function adviceOn(error: unknown, client: pg.Client, step: Step): Promise<string[]> {
  if (step.opening) {
    const repair = 'Reverse what it left, then run `npm run db -- repair`.';
    return [...(await invalidIndexes(client)), repair];
  }
  // An undefined function or object.
  if (!/^(42883|42704)$/.test(codeOf(error) ?? '')) return [];
  const { rows } = await client.query<{ name: string; home: string }>(`
    select extname as name, extnamespace::regnamespace as home from pg_extension
    where not has_schema_privilege(extnamespace, 'usage')`);
  return rows.map(({ name, home }) => `The extension ${name} needs USAGE on the schema ${home}.`);
}

/** What a failed CREATE INDEX CONCURRENTLY leaves, and `if not exists` would take for an index. */
export async function invalidIndexes(client: pg.Client): Promise<string[]> {
  const { rows } = await client.query<{ name: string }>(`
    select format('%s.%I', relnamespace::regnamespace, relname) as name
    from pg_index join pg_class on pg_class.oid = indexrelid
    where not indisvalid and relkind = 'i' and pg_has_role(relowner, 'usage')
      and indexrelid not in (select coalesce(index_relid, 0) from pg_stat_progress_create_index)`);
  return rows.map(({ name }) => `An invalid index is left: drop index concurrently ${name};`);
}
