import { pipeline } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { MigrationBuilder } from 'node-pg-migrate';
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
  /** The SQL that writes the history, before the statements and after them. */
  opening?: string;
  closing: string;
}

// `reset all` leaves the role alone.
const RESET = ['reset session authorization', 'reset role', 'reset all'];

/**
 * Applies one script. node-pg-migrate's runner is left out: it keeps a history of its own and a lock
 * in the session, and behind a pooler neither can be taken back.
 */
export async function apply(client: pg.Client, home: Home, step: Step): Promise<void> {
  const { script, statements, inTransaction, opening = '', closing } = step;
  const path = `search_path = ${await searchPathFor(client, home.path)}`;
  const [before, after] = inTransaction
    ? [['begin', `set local ${path}`], RESET]
    : await surroundingsWithoutTransaction(client, home, step, path);
  try {
    for (const sql of [opening, ...before]) await client.query(sql);
    for (const statement of statements) await send(client, statement);
    if (script.module) await runModule(client, script.module, step);
    for (const sql of [...after, closing, inTransaction ? 'commit' : '']) await client.query(sql);
  } catch (error) {
    await client.query('rollback').catch(() => {});
    const outcome = inTransaction ? 'and was rolled back' : 'outside a transaction';
    const lines = [`Migration ${script.file} failed ${outcome}: ${messageOf(error)}`];
    lines.push(...(await adviceOn(error, client, step).catch(() => [])));
    throw new StartError(lines.join('\n'));
  }
}

async function send(client: pg.Client, { text, data }: Statement): Promise<void> {
  if (data === undefined) await client.query(text);
  else await pipeline([data], client.query(copyFrom(text)));
}

/** A migration in TypeScript. What it asks of `pgm.db` runs at once, and its other steps afterwards. */
async function runModule(client: pg.Client, path: string, step: Step): Promise<void> {
  const name = step.script.kind === 'U' ? 'down' : 'up';
  const { [name]: migration } = await import(`${pathToFileURL(path)}?${step.script.checksum}`);
  if (typeof migration !== 'function') throw new Error(`It exports no function "${name}".`);
  const builder = new MigrationBuilder(db(client), undefined, false, console);
  await migration(builder);
  if (step.inTransaction && !builder.isUsingTransaction())
    throw new Error(
      `For noTransaction(), put executeInTransaction=false in ${step.script.file}.conf.`,
    );
  for (const sql of builder.getSqlSteps()) await client.query(sql);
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
