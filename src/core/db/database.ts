import { PrismaPg } from '@prisma/adapter-pg';
import { type Prisma, PrismaClient } from '../../generated/prisma/client.ts';
import type { Change } from '../events/bus.ts';
import { createExecutor, type Executor } from './executor.ts';
import { type PoolOptions, SharedPool } from './pool.ts';

export interface Database {
  /** For writes and simple reads. */
  prisma: Prisma.TransactionClient;
  /** For lists, search and reports. */
  query: Executor;
  /** Tells the event bus of a change: after the commit, and not at all after a rollback. */
  announce(change: Change): void;
  /** Commits when `work` returns and rolls back when it throws. Inside another, it joins it. */
  transaction<T>(work: (db: Database) => Promise<T>): Promise<T>;
  poolUse(): { busy: number; idle: number; waiting: number };
  close(): Promise<void>;
}

const TRANSACTION_LIMITS = { maxWait: 5000, timeout: 10 * 60_000 };

export function openDatabase(
  url: string,
  options: PoolOptions,
  publish: Database['announce'] = () => {},
): Database {
  const pool = new SharedPool(url, options);
  // Prisma's other error formats quote the query's arguments, which may hold a password hash.
  const prisma = new PrismaClient({ adapter: new PrismaPg(pool), errorFormat: 'minimal' });

  const poolUse = () => ({
    busy: pool.totalCount - pool.idleCount,
    idle: pool.idleCount,
    waiting: pool.waitingCount,
  });

  async function close(): Promise<void> {
    await prisma.$disconnect();
    await pool.end();
  }

  async function transaction<T>(work: (db: Database) => Promise<T>): Promise<T> {
    const changes: Change[] = [];
    const result = await pool.followNextCheckout((send) =>
      prisma.$transaction((transactionClient) => {
        const db: Database = {
          prisma: transactionClient,
          query: createExecutor(send, options.prepare),
          poolUse,
          announce: (change) => changes.push(change),
          transaction: (inner) => inner(db),
          close,
        };
        return work(db);
      }, TRANSACTION_LIMITS),
    );
    for (const change of changes) publish(change);
    return result;
  }

  const query = createExecutor((statement) => pool.query(statement), options.prepare);
  return { prisma, query, announce: publish, transaction, poolUse, close };
}

/** Makes transactions that ask for the same name take turns, on every instance. */
export async function lockUntilCommit(db: Database, name: string): Promise<void> {
  await db.query.execute('select pg_advisory_xact_lock(hashtextextended(:name, 0))', { name });
}
