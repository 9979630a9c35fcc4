import type { FastifyBaseLogger } from 'fastify';
import type { Job as Attempt, JobResult } from 'pg-boss';
import { messageOf, PermanentError } from '../errors.ts';
import type { Engine } from './engine.ts';

export interface Task {
  name: string;
  concurrency?: number;
  perform(
    input: unknown,
    attempt: { log: FastifyBaseLogger; signal: AbortSignal },
  ): Promise<unknown>;
}

const LOOK_MS = 400;

/** Takes jobs as they fall due. Returns a function that stops, and waits for those that are running. */
export async function startWorkers(
  { boss, schema }: Engine,
  tasks: Task[],
  log: FastifyBaseLogger,
): Promise<() => Promise<unknown>> {
  const workers: { name: string; id: string }[] = [];
  function wake(name: string): void {
    for (const worker of workers) if (worker.name === name) boss.notifyWorker(worker.id);
  }

  for (const task of tasks) {
    const { name, concurrency = 1 } = task;
    for (let count = 0; count < concurrency; count++) {
      const id = await boss.work(
        name,
        { pollingIntervalSeconds: 60, perJobResults: true },
        (attempts: Attempt<Stored>[]) =>
          Promise.all(attempts.map((each) => perform(task, each, log))).finally(() => wake(name)),
      );
      workers.push({ name, id });
    }
  }

  // pg-boss would poll once for each worker, and LISTEN does not pass a pooler. This is one query.
  const due = `select name from ${schema}.queue where exists (select from ${schema}.job
    where name = queue.name and state < 'active' and not blocked and start_after <= now())`;
  async function look(): Promise<void> {
    const { rows } = await boss
      .getDb()
      .executeSql(due)
      .catch(() => ({ rows: [] }));
    for (const { name } of rows) wake(name);
    timer?.refresh();
  }
  let timer: NodeJS.Timeout | null = setTimeout(look, LOOK_MS).unref();

  return () => {
    clearTimeout(timer ?? undefined);
    timer = null;
    return Promise.all(tasks.map(({ name }) => boss.offWork(name)));
  };
}

type Stored = { input?: unknown } | null;

async function perform(
  task: Task,
  { id, data, retryCount, signal }: Attempt<Stored>,
  parentLog: FastifyBaseLogger,
): Promise<JobResult> {
  const log = parentLog.child({ job: task.name, jobId: id, attempt: retryCount + 1 });
  const begun = performance.now();
  try {
    await task.perform(data?.input, { log, signal });
    log.debug({ ms: Math.round(performance.now() - begun) }, 'job done');
    return { id, status: 'completed' };
  } catch (err) {
    log.error({ err }, 'job failed');
    // Only the message is stored, as a database's error may hold a whole row.
    const message = messageOf(err).slice(0, 2000).replaceAll('\0', '').toWellFormed();
    return {
      id,
      status: err instanceof PermanentError ? 'deadletter' : 'failed',
      output: { message },
    };
  }
}
