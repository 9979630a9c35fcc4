import pg from 'pg';
import { z } from 'zod';
import { createExecutor } from '../executor.ts';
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

export type History = Awaited<ReturnType<typeof openHistory>>;

/** Flyway's own table, created where it is missing. */
export async function openHistory(client: pg.Client) {
  const query = createExecutor((statement) => client.query(statement), false);
  const home = await query.first(z.object({ name: z.string() }), 'select current_schema() as name');
  // With its schema, since a migration may change the search path.
  const table = `${pg.escapeIdentifier(home?.name ?? 'public')}.flyway_schema_history`;
  await client.query(`
    create table if not exists ${table} (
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
    create index if not exists flyway_schema_history_s_idx on ${table} (success)`);

  return {
    applied: inForce(await query.list(Entry, `select * from ${table} order by installed_rank`)),

    sqlToRecord: ({ version, description, file, checksum }: Script): string => `
      insert into ${table} (installed_rank, version, description, type, script, checksum,
        installed_by, execution_time, success)
      select coalesce(max(installed_rank), 0) + 1, ${version ? pg.escapeLiteral(version) : 'null'},
        ${pg.escapeLiteral(description)}, 'SQL', ${pg.escapeLiteral(file)}, ${checksum},
        current_user, extract(epoch from clock_timestamp() - now()) * 1000, true
      from ${table}`,

    // Undo rows belong to Flyway's paid editions. Without its row, a script is pending in all.
    sqlToForget: ({ installedRank }: Entry): string =>
      `delete from ${table} where installed_rank = ${installedRank}`,
  };
}

/** The last word on each migration, less those that Flyway undid or marked as deleted. */
function inForce(entries: Entry[]): Entry[] {
  return entries
    .filter((entry) => entries.findLast((each) => isSameMigration(each, entry)) === entry)
    .filter(({ type, success }) => !success || !/^(SCHEMA|DELETE|UNDO_.*)$/.test(type));
}
