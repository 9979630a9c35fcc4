import type pg from 'pg';
import { messageOf, StartError } from '../../errors.ts';
import { projectPath } from '../../project.ts';
import { readDatabaseUrl } from '../schema.ts';
import { withOfferedTls } from '../tls.ts';
import { apply, invalidIndexes, type Step } from './apply.ts';
import { type History, openHistory } from './history.ts';
import { requireFresh } from './home.ts';
import { withLock } from './lock.ts';
import { covers, requireSound, type Status, statusOfAll } from './plan.ts';
import {
  compareVersions,
  isSameMigration,
  readScripts,
  readVersion,
  type Script,
} from './scripts.ts';
import { workOf } from './transactions.ts';

export const MIGRATIONS_FOLDER = projectPath('migrations');

/**
 * Applies what is pending, and returns the names of those files. `holdEmpty` leaves the newest
 * version alone while it is empty: once applied, it could no longer be written.
 */
export async function migrate(
  url: string,
  folder = MIGRATIONS_FOLDER,
  { holdEmpty = false } = {},
): Promise<string[]> {
  const scripts = readScripts(folder);
  const newest = scripts.findLast(({ kind }) => kind === 'V');
  const held = holdEmpty && !newest?.module && !newest?.sql.trim() ? newest : undefined;
  return withHistory(url, async function applyPending(history, client): Promise<string[]> {
    const statuses = requireSound(statusOfAll(scripts, history.applied));
    const ahead = statuses.filter(({ state }) => state === 'ahead').map(({ file }) => file);
    if (ahead.length) console.warn(`The database is ahead of this code: ${ahead.join(', ')}`);
    const steps = statuses
      .filter((status) => status.state === 'pending')
      .filter(({ script }) => script !== held)
      .map(({ script }) => stepOf(script, history));

    if (!history.home.hasHistory) {
      await requireFresh(client, history.home, scripts);
      await client.query(history.sqlToCreate);
    }
    const files: string[] = [];
    for (const step of steps) {
      await apply(client, history.home, step);
      files.push(step.script.file);
      // It may have made earlier ones pending again, as one that `npm run add` wrote does.
      if (/delete from flyway_schema_history where script ~/.test(step.script.sql))
        return [
          ...files,
          ...(await applyPending(await openHistory(client, readDatabaseUrl(url).schemas), client)),
        ];
    }
    return files;
  });
}

function stepOf(script: Script, { sqlToRecord, sqlToSucceed }: History): Step {
  const work = workOf(script);
  if (work.inTransaction) return { ...work, script, closing: sqlToRecord(script) };
  // Recorded as failed first, so that the history is true even if this process is killed.
  return { ...work, script, opening: sqlToRecord(script, false), closing: sqlToSucceed };
}

/** Runs the undo script of the version that was applied last. */
export async function undo(url: string, folder = MIGRATIONS_FOLDER): Promise<string[]> {
  const scripts = readScripts(folder);
  return withHistory(url, async ({ home, applied, sqlToForget }, client) => {
    requireSound(statusOfAll(scripts, applied));
    const last = applied.findLast(({ version, type }) => version && !type.endsWith('BASELINE'));
    if (!last) throw new StartError('There is no migration to undo.');
    const script = scripts.find((each) => each.kind === 'U' && isSameMigration(each, last));
    if (!script) throw new StartError(`${last.script} has no undo script U${last.version}__*.sql.`);
    await apply(client, home, { ...workOf(script), script, closing: sqlToForget(last) });
    return [script.file];
  });
}

export async function info(url: string, folder = MIGRATIONS_FOLDER): Promise<Status[]> {
  return withHistory(url, async ({ applied }) => statusOfAll(readScripts(folder), applied));
}

/** Begins the history of a schema that already has all up to `version`. */
export async function baseline(
  url: string,
  folder = MIGRATIONS_FOLDER,
  version = '1',
): Promise<void> {
  const last = readVersion(version);
  // These get rows of their own, which tell them from the template's updates yet to come.
  const uncovered = readScripts(folder).filter(
    ({ kind, version }) =>
      kind === 'V' && version && compareVersions(version, last) < 0 && !covers(last, version),
  );
  await withHistory(url, async ({ home, applied, ...history }, client) => {
    if (applied.some(({ type }) => type !== 'BASELINE')) {
      throw new StartError(`The schema "${home.name}" has a history, and needs no baseline.`);
    }
    const statements = [
      ...(home.hasHistory ? applied.map(history.sqlToForget) : [history.sqlToCreate]),
      ...uncovered.map((script) => history.sqlToRecord(script)),
      history.sqlToBaseline(last),
    ];
    await client.query(statements.join(';'));
  });
}

/** Makes failed migrations pending again, and forgets repeatable ones that have no file. Returns their names. */
export async function repair(url: string, folder = MIGRATIONS_FOLDER): Promise<string[]> {
  return withHistory(url, async ({ applied, sqlToForget, sqlToMarkDeleted }, client) => {
    const statuses = statusOfAll(readScripts(folder), applied);
    const deleted = applied.filter(({ script }) =>
      statuses.some(({ file, state }) => file === script && state === 'deleted'),
    );
    const failed = applied.filter(({ success }) => !success);
    const leftovers = failed.length ? await invalidIndexes(client) : [];
    if (leftovers.length) throw new StartError(leftovers.join('\n'));
    await client.query([...failed.map(sqlToForget), ...deleted.map(sqlToMarkDeleted)].join(';'));
    return [...failed, ...deleted].map(({ script }) => script);
  });
}

/** Drops all that the app's schema holds, but for what belongs to an extension. */
export async function clean(url: string): Promise<void> {
  await withHistory(url, async ({ home }, client) => {
    const { rows } = await client.query<{ statement: string }>(
      `select format('drop %s if exists %s cascade', object.type, object.identity) as statement
       from pg_depend, pg_identify_object(classid, objid, 0) as object
       where refclassid = 'pg_namespace'::regclass and refobjid = to_regnamespace(quote_ident($1))
         and object.type in ('table', 'view', 'materialized view', 'sequence', 'function', 'procedure', 'aggregate', 'type')
         and not exists (select from pg_depend own where own.objid = pg_depend.objid and own.deptype in ('e', 'i'))`,
      [home.name],
    );
    await client.query(rows.map(({ statement }) => statement).join(';'));
  });
}

async function withHistory<T>(
  url: string,
  work: (history: History, client: pg.Client) => Promise<T>,
): Promise<T> {
  const { connectionString, schemas } = readDatabaseUrl(await withOfferedTls(url));
  try {
    return await withLock(connectionString, async (client) =>
      work(await openHistory(client, schemas), client),
    );
  } catch (error) {
    if (error instanceof StartError) throw error;
    throw new StartError(`Preparing the migrations failed: ${messageOf(error)}`);
  }
}
