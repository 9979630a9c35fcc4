import type { Database } from '../db/database.ts';
import { unavailable } from '../http/problem.ts';
import type { RedisClient } from '../redis.ts';
import { postgresSessions } from './postgres.ts';
import { redisSessions } from './redis.ts';
import { revocationsOf } from './revocations.ts';
import { announcingEnds, type SessionStore } from './session.ts';
import { claimStore, HEARTBEAT_MS, isClaimOf, readClaim, renewClaim } from './store-claim.ts';

export type CurrentStore = ReturnType<typeof openCurrentStore>;

/** The session store of this instance. It refuses to answer once the database names another store. */
export function openCurrentStore(pool: Database, redis: RedisClient | null, url: string) {
  let known: { generation: string; mark?: string; replacedBy?: string } | undefined;
  let timer: NodeJS.Timeout | undefined;
  const inRedis = redis && { redis, withRevocations: revocationsOf(redis) };

  async function follow(db: Database): Promise<NonNullable<typeof known>> {
    const claim = await readClaim(db);
    if (known && known.mark === claim?.mark && !known.replacedBy) return known;
    const replacedBy = claim && !(await isClaimOf(redis, claim)) ? claim.place : undefined;
    known = { generation: claim?.generation ?? '', mark: claim?.mark, replacedBy };
    return known;
  }

  async function beat(): Promise<void> {
    const { mark, replacedBy } = await follow(pool);
    if (mark && !replacedBy) await renewClaim(pool, redis, mark);
  }

  function generationOf({ generation, replacedBy }: NonNullable<typeof known>): string {
    if (!replacedBy) return generation;
    const cause = `Another instance keeps sessions in ${replacedBy}. Restart with its REDIS_URL.`;
    throw unavailable(new Error(cause));
  }

  function sessions(db: Database): SessionStore {
    const storeOf = (generation: string) =>
      inRedis?.withRevocations(redisSessions(inRedis.redis, generation), db) ??
      postgresSessions(db);
    // Reads trust the last heartbeat, to spare each request a query. Writes ask first, or they could be lost.
    const lastKnown = async () => storeOf(generationOf(known ?? (await follow(db))));
    const confirmed = async () => storeOf(generationOf(await follow(db)));
    const store: SessionStore = {
      get: async (...args) => (await lastKnown()).get(...args),
      list: async (...args) => (await lastKnown()).list(...args),
      extend: async (...args) => (await lastKnown()).extend(...args),
      add: async (...args) => (await confirmed()).add(...args),
      updateUser: async (...args) => (await confirmed()).updateUser(...args),
      remove: async (...args) => (await lastKnown()).remove(...args),
      removeAll: async (...args) => (await confirmed()).removeAll(...args),
    };
    return announcingEnds(store, db);
  }

  return {
    sessions,

    /** For an app that is about to serve. A script that only opens the services signs nobody out. */
    async claim(): Promise<void> {
      known = await claimStore(pool, redis, url);
      timer ??= setInterval(() => beat().catch(() => {}), HEARTBEAT_MS).unref();
    },

    /** Fails unless Postgres answers, and names this instance's store. */
    confirm: async (db: Database): Promise<void> => void generationOf(await follow(db)),

    close: (): void => clearInterval(timer),
  };
}
