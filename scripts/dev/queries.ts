// Watches pg from outside, where Prisma's statements and the executor's both pass.
import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import pg from 'pg';
import type { Database } from '../../src/core/db/database.ts';
import type { FailedQuery } from './report.ts';

/** What one request has asked of the database. */
export interface Trace {
  queries: number;
  failed?: FailedQuery & { error: unknown };
  /** Prisma sends its statements in batches, outside their callers' contexts. */
  lastPrismaCall?: Error;
}

export const traces = new AsyncLocalStorage<Trace>();

const HOUSEKEEPING = /^\s*(begin|commit|rollback|set|select pg_backend_pid)\b/i;
const callers = new AsyncLocalStorage<Error>();

/** The statement behind an error of this request, if there is one. */
export function queryBehind(error: unknown): FailedQuery | undefined {
  const failed = traces.getStore()?.failed;
  if (!(error instanceof Error) || !failed) return undefined;
  const isIt =
    error === failed.error || /^(PrismaClient\w+Request|DriverAdapter)Error$/.test(error.name);
  return isIt ? failed : queryBehind(error.cause);
}

export function traceQueries(db: Database): void {
  // A request that waits for a connection would else go on in the context of the one that frees it.
  pg.Pool.prototype.connect = new Proxy(pg.Pool.prototype.connect, {
    apply: (connect, pool, [callback]) =>
      Reflect.apply(connect, pool, callback ? [AsyncResource.bind(callback)] : []),
  });
  pg.Client.prototype.query = new Proxy(pg.Client.prototype.query, { apply: tracedQuery });

  const { transaction, atomically } = noteCallers(db);
  db.transaction = (work) => transaction((inner) => work(noteCallers(inner)));
  db.atomically = (work) => atomically((inner) => work(noteCallers(inner)));
}

/** A statement is sent once it has a connection, when the line that asked for it is off the stack. */
function noteCallers(db: Database): Database {
  const query = new Proxy(db.query, {
    get:
      (target, name) =>
      (...args: unknown[]) =>
        callers.run(new Error(), Reflect.get(target, name), ...args),
  });
  return Object.assign(db, { query, prisma: notingCalls(db.prisma) });
}

function tracedQuery(query: pg.Client['query'], client: pg.Client, args: unknown[]): unknown {
  const trace = traces.getStore();
  const [statement, callback] = [args[0], args.at(-1)];
  const sql = String(
    statement instanceof Object && 'text' in statement ? statement.text : statement,
  );
  if (!trace || HOUSEKEEPING.test(sql)) return Reflect.apply(query, client, args);

  trace.queries++;
  const origins = [new Error(), callers.getStore(), trace.lastPrismaCall];
  const note = (error: unknown) => {
    const stack = origins.map((origin) => origin?.stack).join('\n');
    if (error) trace.failed = { error, sql: sql.replace(/^\n+/, ''), stack };
  };
  if (typeof callback === 'function') {
    const noting = (error: unknown, result: unknown) => {
      note(error);
      callback(error, result);
    };
    return Reflect.apply(query, client, args.with(-1, noting));
  }
  const result = Reflect.apply(query, client, args);
  if (result instanceof Promise) result.catch(note);
  return result;
}

function notingCalls(prisma: Database['prisma']): Database['prisma'] {
  return new Proxy(prisma, {
    get(target, name) {
      const trace = traces.getStore();
      if (trace) trace.lastPrismaCall = new Error();
      return Reflect.get(target, name);
    },
  });
}
