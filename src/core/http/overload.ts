import type { FastifyInstance } from 'fastify';
import { Problem } from './problem.ts';

const WAITING_PER_CONNECTION = 30;

/** Not logged as an error: in an overload, a line with a stack for each refusal would add to it. */
export function overloaded(): Problem {
  return new Problem(503, 'core.overloaded', { retryAfter: 1 });
}

/** Refuses at once what would only wait in line for the database, and so keeps that line short. */
export function addLoadShedding(app: FastifyInstance): void {
  const { db, config } = app.services;
  app.addHook('preHandler', ({ routeOptions }, _reply, done) => {
    const isFull = db.poolUse().waiting >= WAITING_PER_CONNECTION * config.DATABASE_POOL_SIZE;
    const isExempt = () =>
      routeOptions.config.staticFile || /^\/(health\/live|metrics)$/.test(routeOptions.url ?? '');
    done(isFull && !isExempt() ? overloaded() : undefined);
  });
}

/** Runs so many tasks at once, lets so many more wait, and refuses the rest. */
export function boundedQueue(limits: { running: number; waiting: number }) {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async <T>(task: () => Promise<T>): Promise<T> => {
    if (running < limits.running) running++;
    else if (waiting.length < limits.waiting)
      await new Promise<void>((start) => waiting.push(start));
    else throw overloaded();
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}
