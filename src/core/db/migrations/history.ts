import pg from 'pg';
import { z } from 'zod';
import { createExecutor } from '../executor.ts';
import { findHome, HISTORY_COMMENT } from './home.ts';
import { isSameMigration, type Script } from './scripts.ts';

const Entry = z.object({
  installedRank: z.number(),
  version: z.string().nullable(),
  description: z.string(),
  type: z.string(),
  script: z.string(),
  checksum: z.number().nullable(),
  success: z.boolean(),
});
export type Entry = z.output<typeof Entry>;
type Row = Omit<Entry, 'installedRank'>;

const BASELINE = {
  type: 'BASELINE',
  description: '<< Flyway Baseline >>',
  script: '<< Flyway Baseline >>',
};

export type History = Awaited<ReturnType<typeof openHistory>>;

/** Flyway's own table. Opening it changes nothing. */
export async function openHistory(client: pg.Client, schemas: string[] = []) {
  const query = createExecutor((statement) => client.query(statement), false);
  const home = await findHome(client, schemas);
  const schema = pg.escapeIdentifier(home.name);
  // With its schema, since a migration may change the search path.
  const table = `${schema}.flyway_schema_history`;
  const all = `select * from ${table} order by installed_rank`;

  const sqlToAdd = ({ version, description, type, script, checksum, success }: Row): string => `
    insert into ${table} (installed_rank, version, description, type, script, checksum,
      installed_by, execution_time, success)
    select coalesce(max(installed_rank), 0) + 1, ${version ? pg.escapeLiteral(version) : 'null'},
      ${pg.escapeLiteral(description)}, '${type}', ${pg.escapeLiteral(script)}, ${checksum},
      current_user, extract(epoch from clock_timestamp() - now()) * 1000, ${success}
    from ${table}`;

  return {
    home,
    applied: home.hasHistory ? inForce(await query.list(Entry, all)) : [],

    // Even with `if not exists`, creating a schema takes a right that its owner may not have.
    sqlToCreate: `${home.exists ? '' : `create schema ${schema};`}
      create table ${table} (
        installed_rank int not null constraint flyway_schema_history_pk primary key,
        version varchar(50),
        description varchar(200) not null,
        type varchar(20) not null,
        script varchar(1000) not null,
        checksum int,
        installed_by varchar(100) not null,
        installed_on timestamp not null default now(),
        execution_time int not null,
        success boolean not null
      );
      create index flyway_schema_history_s_idx on ${table} (success);
      comment on table ${table} is ${pg.escapeLiteral(HISTORY_COMMENT)}`,

    sqlToRecord: (script: Script, success = true): string =>
      sqlToAdd({ ...script, script: script.file, type: script.module ? 'SCRIPT' : 'SQL', success }),

    sqlToMarkDeleted: (entry: Entry): string => sqlToAdd({ ...entry, type: 'DELETE' }),

    sqlToBaseline: (version: string): string =>
      sqlToAdd({ ...BASELINE, version, checksum: null, success: true }),

    /** For a script that was recorded as failed before it began. */
    sqlToSucceed: `
      update ${table} set success = true,
        execution_time = extract(epoch from localtimestamp - installed_on) * 1000
      where installed_rank = (select max(installed_rank) from ${table})`,

    // Undo rows belong to Flyway's paid editions. Without its row, a script is pending in all.
    sqlToForget: ({ installedRank }: Entry): string =>
      `delete from ${table} where installed_rank = ${installedRank}`,
  };
}

/** The newest entry of each migration, less those that Flyway undid or marked as deleted. */
function inForce(entries: Entry[]): Entry[] {
  return entries
    .filter((entry) => entries.findLast((each) => isSameMigration(each, entry)) === entry)
    .filter(({ type, success }) => !success || !/^(SCHEMA|DELETE|UNDO_.*)$/.test(type));
}
