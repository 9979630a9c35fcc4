import { hash } from 'node:crypto';
import type { FastifyBaseLogger } from 'fastify';
import type { PgBoss } from 'pg-boss';
import { z } from 'zod';
import type { Database } from '../db/database.ts';
import { readDatabaseUrl } from '../db/schema.ts';
import { messageOf, StartError } from '../errors.ts';

export interface Engine {
  boss: PgBoss;
  /** Where its tables are, as SQL has it. */
  schema: string;
}

const POOL = { max: 2, connectionTimeoutMillis: 10_000, query_timeout: 60_000, keepAlive: true };
const WATCH_SECONDS = 15;

/** Starts pg-boss, which makes and upgrades its own tables. With `watch`, it also starts cron jobs. */
export async function startEngine(
  db: Database,
  url: string,
  { watch, log }: { watch: boolean; log: FastifyBaseLogger },
): Promise<Engine> {
  const { PgBoss } = await import('pg-boss');
  const { schema, createSchema } = await chooseSchema(db);
  const boss = new PgBoss({
    ...POOL,
    connectionString: readDatabaseUrl(url).connectionString,
    schema,
    createSchema,
    schedule: watch,
    supervise: watch,
    cronMonitorIntervalSeconds: WATCH_SECONDS,
    superviseIntervalSeconds: WATCH_SECONDS,
    monitorIntervalSeconds: WATCH_SECONDS,
    registerInstance: false,
    openTelemetry: { enabled: false },
  });
  boss.on('error', (err) => log.error({ err }, 'the job queue failed'));
  boss.on('warning', ({ message }) => log.warn(message));
  await boss.start().catch(async (error: unknown) => {
    await boss.stop({ graceful: false });
    throw new StartError(`Cannot set up jobs in the schema ${schema}: ${messageOf(error)}`);
  });
  return { boss, schema };
}

/**
 * pg-boss takes names such as `subscription` and `version`, so it gets a schema beside the app's.
 * A database user who may not make one keeps the jobs among the app's tables.
 */
async function chooseSchema(db: Database): Promise<{ schema: string; createSchema: boolean }> {
  const Home = z.object({ name: z.string(), hasJobs: z.boolean(), mayCreate: z.boolean() });
  const sql = `select current_schema()::text as name,
    to_regclass(format('%I.job_common', current_schema())) is not null as has_jobs,
    has_database_privilege(current_database(), 'create') as may_create`;
  const { name, hasJobs, mayCreate } = Home.parse(await db.query.single(Home, sql));
  const isPlain = /^[a-z_]\w{0,44}$/.test(name) && name === name.toLowerCase();
  const beside = `${isPlain ? name : `app_${hash('sha1', name).slice(0, 12)}`}_jobs`;
  const exists = await db.query.count('select from pg_namespace where nspname = :beside', {
    beside,
  });
  if (hasJobs || !(exists || mayCreate)) return { schema: `"${name}"`, createSchema: false };
  return { schema: beside, createSchema: !exists };
}
