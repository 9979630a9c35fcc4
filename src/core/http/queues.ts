// The concurrency limits of requests. Each is a semaphore, by account or by a visitor's address.
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Config } from '../../config.ts';
import { checkAccessIfStale } from '../auth/access.ts';
import { Semaphore } from '../concurrency.ts';
import { type ConnectionLimit, connectionLimit } from '../db/database.ts';
import { callerLeft, networkOf, whenOver } from './caller.ts';
import { overloaded, tooMuchAtOnce as refusal } from './problem.ts';

export function createQueues({ DATABASE_POOL_SIZE: poolSize }: Config) {
  const halfOfPool = Math.floor(poolSize / 2);
  return {
    /** Requests that hold a database connection. */
    connections: new Semaphore({
      running: halfOfPool,
      waiting: 500,
      refusal,
      timeout: { ms: 5000, error: overloaded },
    }),
    /** Work on a whole collection, which may hold its connection for minutes. */
    bulk: new Semaphore({ running: 1, waiting: 50, refusal }),
    /** The same, for all accounts together. */
    allBulk: new Semaphore({ running: Math.ceil(poolSize / 4), waiting: 500, refusal: overloaded }),
    /** Large bodies, which are kept in memory until their reply. */
    bodies: new Semaphore({ running: 4, waiting: 500, refusal }),
    uploads: new Semaphore({ running: 4, waiting: 500, refusal }),
    downloads: new Semaphore({ running: 10, waiting: 500, refusal }),
  };
}

declare module 'fastify' {
  interface FastifyInstance {
    queues: ReturnType<typeof createQueues>;
  }
}

export function callerOf(request: FastifyRequest): string {
  return request.auth?.user.id ?? networkOf(request);
}

/**
 * Waits for a place, and returns the function that releases it. Every request waits here, so this is
 * the one check that its caller has not lost their rights in the meantime.
 */
export async function enterQueue(
  reply: FastifyReply,
  queue: Semaphore,
  key = callerOf(reply.request),
): Promise<() => void> {
  const release = () => queue.release(key);
  if (queue.tryAcquire(key)) return release;

  const hangUp = new AbortController();
  const stopWatching = whenOver(reply, () => hangUp.abort(callerLeft()));
  await queue.acquire(key, hangUp.signal).finally(stopWatching);
  await checkAccessIfStale(reply.request).catch((error: unknown) => {
    release();
    throw error;
  });
  return release;
}

export async function inQueue<T>(
  reply: FastifyReply,
  queue: Semaphore,
  work: () => Promise<T>,
  key?: string,
): Promise<T> {
  const release = await enterQueue(reply, queue, key);
  try {
    return await work();
  } finally {
    release();
  }
}

/** For the part of a `bulk` request that needs the database. */
export function asBulkWork<T>(reply: FastifyReply, work: () => Promise<T>): Promise<T> {
  return inQueue(reply, reply.server.queues.allBulk, work, 'all');
}

/**
 * While `work` holds a database connection, it counts against its caller's half of the pool. It
 * counts once however many it holds, or a transaction that needs a second would wait for itself.
 */
export function limitConnections<T>(reply: FastifyReply, work: () => Promise<T>): Promise<T> {
  let held = 0;
  let place: Promise<() => void> | undefined;
  let isRunning = true;

  const limit: ConnectionLimit = async (useConnection) => {
    if (!isRunning) return useConnection();
    place ??= enterPool(reply);
    held++;
    let release: (() => void) | undefined;
    try {
      release = await place;
      return await useConnection();
    } finally {
      if (--held === 0) {
        place = undefined;
        release?.();
      }
    }
  };
  return connectionLimit.run(limit, work).finally(() => {
    isRunning = false;
  });
}

/** An owner that users share has its half too, or its members together could fill the pool. */
async function enterPool(reply: FastifyReply): Promise<() => void> {
  const { server, owner } = reply.request;
  const releaseCaller = await enterQueue(reply, server.queues.connections);
  if (!owner?.path) return releaseCaller;
  try {
    const releaseOwner = await enterQueue(reply, server.queues.connections, `owner ${owner.id}`);
    return () => {
      releaseOwner();
      releaseCaller();
    };
  } catch (error) {
    releaseCaller();
    throw error;
  }
}
