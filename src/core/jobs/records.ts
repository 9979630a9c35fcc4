import { z } from 'zod';
import { NEWEST_FIRST, type Page, PageQuery } from '../db/paging.ts';
import { instant } from '../fields.ts';
import { notFound, Problem } from '../http/problem.ts';
import type { Services } from '../services.ts';

const JobState = z.enum(['waiting', 'running', 'failed', 'done']);

/** A job as an administrator sees it, which is without its input. */
export const JobRecord = z.object({
  id: z.string(),
  name: z.string(),
  state: JobState,
  attempts: z.int(),
  runAt: instant,
  error: z.string().nullable(),
});
export type JobRecord = z.output<typeof JobRecord>;

export const JobQuery = PageQuery.extend({
  state: z.preprocess((given) => given || undefined, JobState.optional()),
});

const Tally = z.object({ state: JobState, count: z.int(), oldestDueSeconds: z.number() });

async function allJobs({ jobs }: Services): Promise<string> {
  return `select id, name, start_after as run_at, created_on::timestamptz(3) as created_at,
      case when state < 'active' then 'waiting' when state = 'active' then 'running'
        when state = 'failed' then 'failed' else 'done' end as state,
      retry_count + (started_on is not null)::int as attempts,
      coalesce(output ->> 'message', output #>> '{value,message}', output ->> 'value') as error
    from ${(await jobs.engine()).schema}.job where not starts_with(name, '__pgboss__')`;
}

export async function listJobs(
  services: Services,
  { state, ...paging }: z.output<typeof JobQuery>,
): Promise<Page<JobRecord>> {
  const sql = `select * from (${await allJobs(services)}) as job where state = coalesce(:state, state)`;
  const order = { ...paging, ...NEWEST_FIRST };
  return services.db.query.page(JobRecord, sql, { state: state ?? null }, order);
}

export async function findJob(services: Services, id: string): Promise<JobRecord | null> {
  const sql = `${await allJobs(services)} and id = :id`;
  return services.db.query.first(JobRecord, sql, { id });
}

/** One row for each state. The age is that of the job which has been due for longest. */
export async function tallyJobs(services: Services): Promise<z.output<typeof Tally>[]> {
  const sql = `select state, count(id)::int as count,
      greatest(extract(epoch from now() - min(run_at)), 0)::float8 as oldest_due_seconds
    from unnest(:states::text[]) with ordinality as wanted (state, place)
    left join (${await allJobs(services)}) as job using (state) group by state, place order by place`;
  return services.db.query.list(Tally, sql, { states: JobState.options });
}

/** Makes a waiting job due, or gives a failed one another attempt. */
export async function retryJob(services: Services, { id, name }: JobRecord): Promise<void> {
  const [{ boss }, { fromPrisma }] = [await services.jobs.engine(), await import('pg-boss')];
  const db = fromPrisma(services.db.prisma);
  await boss.retry(name, id, { db });
  const { updated } = await boss.update(name, undefined, { id, db, startAfter: '0 seconds' });
  if (updated) return;
  throw (await findJob(services, id)) ? new Problem(409, 'core.not_retryable') : notFound();
}

/** pg-boss keeps done and failed jobs equally long, and only the failed are worth a month. */
export async function pruneDoneJobs({ db, jobs }: Services): Promise<void> {
  const sql = `delete from ${(await jobs.engine()).schema}.job
    where state = 'completed' and completed_on < now() - interval '1 day'`;
  await db.query.execute(sql, {}, { slow: true });
}
