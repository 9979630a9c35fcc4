import { AsyncLocalStorage } from 'node:async_hooks';
import { PrismaPg } from '@prisma/adapter-pg';
import { PrismaClient } from '../../generated/prisma/client.ts';
import type { Change } from '../events/bus.ts';
import type { Enqueue } from '../jobs/meta.ts';
import { createExecutor, type Executor } from './executor.ts';
import { type PoolOptions, SharedPool } from './pool.ts';
import { NAME_IN_SCHEMA } from './schema.ts';

export interface Database {
  /** For writes and simple reads. */
  prisma: Omit<
    ReturnType<typeof openPrisma>,
    '$connect' | '$disconnect' | '$extends' | '$on' | '$use'
  >;
  /** For lists, search and reports. */
  query: Executor;
  /** Tells the event bus of a change: after the commit, and not at all after a rollback. */
  announce(change: Change): void;
  /** Adds a job, which commits or rolls back with the transaction. */
  enqueue: Enqueue;
  /** What this transaction will announce when it commits. */
  unannounced: readonly Change[];
  /** Runs `work` after the commit, not at all after a rollback, and at once outside a transaction. */
  afterCommit(work: () => void): void;
  /** Commits when `work` returns and rolls back when it throws. Inside another, it joins it. */
  transaction<T>(work: (db: Database) => Promise<T>): Promise<T>;
  /** The same, but inside another only its own part is undone, so that the other can go on. */
  atomically<T>(work: (db: Database) => Promise<T>): Promise<T>;
  poolUse(): { busy: number; idle: number; waiting: number };
  /** Opens connections before the first requests need them. */
  warmUp(): Promise<void>;
  close(): Promise<void>;
}

export type ConnectionLimit = <T>(useConnection: () => Promise<T>) => Promise<T>;

/** Holds the limit of the request that is running. Each statement and transaction goes through it. */
export const connectionLimit = new AsyncLocalStorage<ConnectionLimit>();

const limited: ConnectionLimit = (work) => connectionLimit.getStore()?.(work) ?? work();

const TRANSACTION_LIMITS = { maxWait: 5000, timeout: 10 * 60_000 };

const refuseJob: Enqueue = () => Promise.reject(new Error('Jobs need `openServices`'));

export function openDatabase(
  url: string,
  options: PoolOptions,
  publish: Database['announce'] = () => {},
  enqueueOn: (prisma: Database['prisma']) => Enqueue = () => refuseJob,
): Database {
  const pool = new SharedPool(url, options);
  const prisma = openPrisma(pool);
  // A change is committed by now, so its event must go out whatever becomes of the request.
  const announce = (change: Change) => connectionLimit.exit(publish, change);

  const poolUse = () => ({
    busy: pool.totalCount - pool.idleCount,
    idle: pool.idleCount,
    waiting: pool.waitingCount,
  });

  const warmUp = () => pool.warmUp();

  async function close(): Promise<void> {
    await prisma.$disconnect();
    await pool.end();
  }

  async function transaction<T>(work: (db: Database) => Promise<T>): Promise<T> {
    const changes: Change[] = [];
    const waiting: (() => void)[] = [];
    const result = await pool.followNextCheckout((send) =>
      prisma.$transaction((transactionClient) => {
        const parts: TransactionParts = {
          prisma: transactionClient,
          query: createExecutor(send, options.prepare, true),
          poolUse,
          warmUp,
          announce: (change) => changes.push(change),
          enqueue: enqueueOn(transactionClient),
          unannounced: changes,
          afterCommit: (later) => waiting.push(later),
          close,
        };
        return work(withSavepoints(parts, [changes, waiting]));
      }, TRANSACTION_LIMITS),
    );
    for (const change of changes) announce(change);
    for (const later of waiting) later();
    return result;
  }

  return {
    prisma,
    query: createExecutor((...args) => limited(() => pool.send(...args)), options.prepare),
    announce,
    enqueue: (...args) => enqueueOn(prisma)(...args),
    unannounced: [],
    afterCommit: (work) => work(),
    transaction: (work) => limited(() => transaction(work)),
    atomically: (work) => limited(() => transaction(work)),
    poolUse,
    warmUp,
    close,
  };
}

type TransactionParts = Omit<Database, 'transaction' | 'atomically'>;

/** `pending` are the lists of what happens after the commit, which a rollback shortens too. */
function withSavepoints(outer: TransactionParts, pending: unknown[][]): Database {
  let last: Promise<unknown> = Promise.resolve();

  async function inSavepoint<T>(work: (db: Database) => Promise<T>): Promise<T> {
    const lengths = pending.map((list) => list.length);
    await outer.query.execute('savepoint part');
    try {
      return await work(withSavepoints(outer, pending));
    } catch (error) {
      await outer.query.execute('rollback to savepoint part');
      for (const [n, list] of pending.entries()) list.length = lengths[n] ?? 0;
      throw error;
    } finally {
      await outer.query.execute('release savepoint part');
    }
  }

  const db: Database = {
    ...outer,
    transaction: (work) => work(db),
    // One after another, since savepoints that overlap would undo each other's work.
    atomically(work) {
      const result = last.then(() => inSavepoint(work));
      last = result.catch(() => {});
      return result;
    },
  };
  return db;
}

function openPrisma(pool: SharedPool) {
  // Prisma's other error formats quote the query's arguments, which may hold a password hash.
  return new PrismaClient({ adapter: adapterFor(pool), errorFormat: 'minimal' }).$extends({
    // The limit is not in the pool, since Prisma joins the lookups of several requests into one statement.
    query: { $allOperations: ({ args, query }) => limited(async () => query(args)) },
  });
}

/** Prisma writes the schema's name into each statement, so it is told which one the pool uses. */
function adapterFor(pool: SharedPool): PrismaPg {
  async function connect(): ReturnType<PrismaPg['connect']> {
    const { rows } = await pool.query<{ name: string | null }>('select current_schema() as name');
    // Prisma puts quotes around the name, and escapes none within it.
    return new PrismaPg(pool, { schema: rows[0]?.name?.replaceAll('"', '""') }).connect();
  }
  return Object.assign(new PrismaPg(pool), { connect });
}

/** SQL for the key of the advisory lock that the parameter `:name` names. */
export const LOCK_KEY = `hashtextextended(${NAME_IN_SCHEMA}, 0)`;

/** Makes transactions that ask for the same name run one after another, on every instance. */
export async function lockUntilCommit(db: Database, name: string): Promise<void> {
  // A job, or an instance that is starting, can wait for longer than a request.
  const slow = !connectionLimit.getStore();
  await db.query.execute(
    `select pg_advisory_xact_lock(${LOCK_KEY})`,
    { name },
    { slow, prepared: true },
  );
}
