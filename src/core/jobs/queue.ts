import type { FastifyBaseLogger } from 'fastify';
import { within } from '../concurrency.ts';
import type { Database } from '../db/database.ts';
import { messageOf, StartError } from '../errors.ts';
import { type Engine, startEngine } from './engine.ts';
import type { Enqueue, JobMeta } from './meta.ts';
import { startWorkers, type Task } from './workers.ts';

export type JobQueue = ReturnType<typeof createJobQueue>;

const DAY_SECONDS = 86_400;
const FINISH_MS = 30_000;

export function createJobQueue(pool: Database, url: string) {
  let opened: { engine: Promise<Engine>; tasks: Task[]; log: FastifyBaseLogger } | undefined;
  let working: Promise<() => Promise<unknown>> | undefined;
  let lastRun: Promise<unknown> = Promise.resolve();

  function current(): NonNullable<typeof opened> {
    if (!opened) throw new Error('Jobs are not open until the app is ready');
    return opened;
  }

  async function work(): Promise<() => Promise<unknown>> {
    const { engine, tasks, log } = current();
    return startWorkers(await engine, tasks, log);
  }

  async function drain(): Promise<void> {
    const stop = working ? null : await work();
    await (await current().engine).boss.drain().finally(stop);
  }

  return {
    engine: (): Promise<Engine> => current().engine,

    /** Makes these jobs known. With `watch`, this instance also starts cron jobs and finds lost ones. */
    async open(tasks: (Task & JobMeta)[], options: { watch: boolean; log: FastifyBaseLogger }) {
      opened ??= { tasks, log: options.log, engine: startEngine(pool, url, options) };
      if (opened.tasks === tasks) await declare(await opened.engine, tasks);
    },

    async startWorking(): Promise<void> {
      working ??= work();
      await working;
    },

    /** What `db.enqueue` is, for the pool and for each transaction. */
    enqueueOn:
      (prisma: Database['prisma']): Enqueue =>
      async (job, input, { runAt } = {}) => {
        const { engine, tasks } = current();
        if (!tasks.some(({ name }) => name === job.name))
          throw new Error(`No feature lists the job ${job.name} in its \`jobs\``);
        // As the handler will see it, so that a Date in the schema fails here and not there.
        job.input.parse(JSON.parse(JSON.stringify({ input })).input);
        const [{ boss }, { fromPrisma }] = [await engine, await import('pg-boss')];
        return String(
          await boss.send(job.name, { input }, { db: fromPrisma(prisma), startAfter: runAt }),
        );
      },

    /** For tests: runs all that is due, and what that enqueues, whatever JOBS says. */
    async runDue(): Promise<void> {
      lastRun = lastRun.then(drain, drain);
      await lastRun;
    },

    /** Running jobs get half a minute to finish. Any that has not is tried again. */
    async close(): Promise<void> {
      const engine = await opened?.engine.catch(() => null);
      const stopped = [(await working)?.(), engine?.boss.stop({ timeout: FINISH_MS })];
      // A database that has gone silent must not keep the process alive.
      await within(FINISH_MS + 2000, Promise.all(stopped)).catch(() => {});
    },
  };
}

async function declare({ boss }: Engine, jobs: JobMeta[]): Promise<void> {
  for (const job of jobs) {
    const { name, cron, attempts = cron ? 3 : 15, minutes = 15 } = job;
    const rules = {
      retryLimit: attempts - 1,
      retryDelay: 3,
      retryBackoff: true,
      retryDelayMax: 3600,
      expireInSeconds: minutes * 60,
      heartbeatSeconds: 30,
      deleteAfterSeconds: 30 * DAY_SECONDS,
    };
    try {
      if (jobs.find((each) => each.name === name) !== job) throw new Error('it is listed twice');
      await boss.createQueue(name, rules);
      await boss.updateQueue(name, rules);
      if (cron) await boss.schedule(name, cron, null, { missed: 'once' });
    } catch (error) {
      throw new StartError(`The job ${name} cannot be set up: ${messageOf(error)}`);
    }
  }
  for (const { name } of await boss.getSchedules()) {
    if (!jobs.some((job) => job.name === name && job.cron)) await boss.unschedule(name);
  }
}
