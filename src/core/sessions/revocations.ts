// A Redis that restarts from a snapshot, or fails over to a replica, has forgotten its last writes.
// So Postgres keeps each revocation too, and is asked once about a session after each reconnect.
import { z } from 'zod';
import type { Database } from '../db/database.ts';
import type { RedisClient } from '../redis.ts';
import type { Session, SessionStore } from './session.ts';

// A proxy in front of Redis can hide a restart. This also bounds the memory.
const RECHECK_MS = 60_000;

const Rights = z.object({ roles: z.array(z.string()) });
const RIGHTS = `select roles from users where id = :userId and status = 'active'
  and not exists (select from revoked_sessions where id = :id)`;

/** Returns the function that makes a store in this Redis safe against its going back in time. */
export function revocationsOf(redis: RedisClient) {
  let confirmed = new Set<string>();
  let since = performance.now();
  function doubtAll(): void {
    [confirmed, since] = [new Set(), performance.now()];
  }
  redis.on('close', doubtAll).on('-node', doubtAll);

  return (store: SessionStore, { query }: Database): SessionStore => {
    async function confirm(session: Session, known: Set<string>): Promise<Session | null> {
      const { id, user } = session;
      const rights = await query.single(Rights, RIGHTS, { userId: user.id, id });
      if (!rights) return null;
      const roles = user.roles.filter((role) => rights.roles.includes(role));
      if (roles.length === user.roles.length) known.add(id);
      return { ...session, user: { ...user, roles } };
    }

    async function record(ids: string[]): Promise<void> {
      const sql = 'insert into revoked_sessions select unnest(:ids::uuid[]) on conflict do nothing';
      if (ids.length > 0) await query.execute(sql, { ids: ids.toSorted() });
    }

    return {
      ...store,

      async add(session) {
        const known = confirmed;
        await store.add(session);
        known.add(session.id);
      },

      async get(userId, id) {
        if (performance.now() - since > RECHECK_MS) doubtAll();
        // Taken before the read, so that an answer from before a reconnect vouches for nothing after it.
        const known = confirmed;
        const session = await store.get(userId, id);
        return session && !known.has(id) ? confirm(session, known) : session;
      },

      async list(userId) {
        const sessions = await store.list(userId);
        const revoked = await query.list(
          z.object({ id: z.string() }),
          'select id from revoked_sessions where id = any(:ids)',
          { ids: sessions.map(({ id }) => id) },
        );
        const ids = new Set(revoked.map(({ id }) => id));
        return sessions.filter(({ id }) => !ids.has(id));
      },

      async remove(userId, id) {
        if (await store.get(userId, id)) await record([id]);
        await store.remove(userId, id);
      },

      async removeAll(userId, options) {
        const ids = (await store.list(userId)).map(({ id }) => id);
        await record(ids.filter((id) => id !== options?.except));
        await store.removeAll(userId, options);
      },
    };
  };
}

/** No session lasts longer than 30 days. */
export async function pruneRevocations({ query }: Database): Promise<void> {
  const sql = `delete from revoked_sessions where revoked_at < now() - interval '31 days'`;
  await query.execute(sql, {}, { slow: true });
}
