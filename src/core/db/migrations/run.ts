import { basename } from 'node:path';
import { type MigrationBuilder, runner } from 'node-pg-migrate';
import pg from 'pg';
import { addressOf, messageOf, StartError } from '../../errors.ts';
import { projectPath } from '../../project.ts';
import { rewriteCode } from '../sql-text.ts';
import { type History, openHistory } from './history.ts';
import { FAULTS, type Status, statusOfAll } from './plan.ts';
import { compareVersions, isSameMigration, readScripts, type Script } from './scripts.ts';

export const MIGRATIONS_FOLDER = projectPath('migrations');

interface Step {
  script: Script;
  historySql: string;
}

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
  const held = holdEmpty && !newest?.sql.trim() ? newest : undefined;
  return runSteps(url, (history) =>
    requireSound(statusOfAll(scripts, history.applied))
      .filter((status) => status.state === 'pending')
      .filter(({ script }) => script !== held)
      .map(({ script }) => ({ script, historySql: history.sqlToRecord(script) })),
  );
}

/** Runs the undo script of the highest applied version. */
export async function undo(url: string, folder = MIGRATIONS_FOLDER): Promise<string[]> {
  const scripts = readScripts(folder);
  return runSteps(url, ({ applied, sqlToForget }) => {
    requireSound(statusOfAll(scripts, applied));
    const [last] = applied
      .filter(({ version }) => version)
      .sort((a, b) => compareVersions(b.version ?? '', a.version ?? ''));
    if (!last) throw new StartError('There is no migration to undo.');
    const script = scripts.find((each) => each.kind === 'U' && isSameMigration(each, last));
    if (!script) throw new StartError(`${last.script} has no undo script U${last.version}__*.sql.`);
    return [{ script, historySql: sqlToForget(last) }];
  });
}

export async function info(url: string, folder = MIGRATIONS_FOLDER): Promise<Status[]> {
  let statuses: Status[] = [];
  await runSteps(url, ({ applied }) => {
    statuses = statusOfAll(readScripts(folder), applied);
    return [];
  });
  return statuses;
}

function requireSound(statuses: Status[]): Status[] {
  const faults = statuses.flatMap(({ file, state }) =>
    Object.entries(FAULTS).flatMap(([fault, advice]) =>
      fault === state ? `Migration ${file} ${advice}` : [],
    ),
  );
  if (faults.length) throw new StartError(faults.join('\n'));
  return statuses;
}

/** node-pg-migrate holds the lock while `plan` decides, then gives each step a transaction. */
async function runSteps(url: string, plan: (history: History) => Step[]): Promise<string[]> {
  const client = await connect(url);
  const started: string[] = [];
  const toUnit = ({ script, historySql }: Step, index: number) => ({
    id: `${index + 1}_step.sql`,
    filePaths: [],
    actions: {
      up(builder: MigrationBuilder): void {
        started.push(script.file);
        for (const sql of [withoutCommits(script.sql), 'reset all', historySql]) builder.sql(sql);
      },
    },
  });
  const loader = async () => plan(await openHistory(client)).map(toUnit);
  try {
    await runner({
      dbClient: client,
      direction: 'up',
      advisoryLockMode: 'wait',
      // It refuses Flyway's file names, so it is shown this one file and the loader does the rest.
      dir: import.meta.dirname,
      ignorePattern: `(?!${RegExp.escape(basename(import.meta.filename))}$).*`,
      migrationLoaderStrategies: [{ extensions: ['.ts'], loader }],
      // Its own ledger lasts only for this connection: Flyway's table is the one record.
      migrationsSchema: 'pg_temp',
      migrationsTable: 'steps',
      log: () => {},
    });
    return started;
  } catch (error) {
    if (error instanceof Error && error.cause instanceof StartError) throw error.cause;
    const subject = started.length ? `Migration ${started.at(-1)}` : 'Preparing the migrations';
    throw new StartError(`${subject} failed and was rolled back: ${messageOf(error)}`);
  } finally {
    await client.end();
  }
}

// A script's own COMMIT would keep its first half when its second half fails.
function withoutCommits(sql: string): string {
  return rewriteCode(sql, (code) =>
    code.replace(/(?<=(?:^|;)\s*)commit(\s+(work|transaction))?\s*;/gi, ''),
  );
}

async function connect(url: string): Promise<pg.Client> {
  try {
    const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 });
    // The query in progress reports a lost connection; with no listener the process would end.
    client.on('error', () => {});
    await client.connect();
    return client;
  } catch (error) {
    const cause = messageOf(error);
    throw new StartError(`Cannot reach the database at ${addressOf(url)} (DATABASE_URL): ${cause}`);
  }
}
