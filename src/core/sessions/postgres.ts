import type { Database } from '../db/database.ts';
import { Session, type SessionStore } from './session.ts';

const LIVE = 'user_id = :userId and expires_at > clock_timestamp()';
const options = { aliases: { user: 'auth_user' } };

export function postgresSessions({ query }: Database): SessionStore {
  return {
    async add(session) {
      await query.execute(
        `insert into sessions (id, user_id, auth_user, user_agent, remember, created_at, proved_at, expires_at)
         values (:id, :userId, :user, :userAgent, :remember, :createdAt, :provedAt, :expiresAt)`,
        { ...session, userId: session.user.id, provedAt: session.provedAt ?? null },
      );
    },

    get(userId, id) {
      const sql = `select * from sessions where ${LIVE} and id = :id`;
      return query.single(Session, sql, { userId, id }, options);
    },

    list(userId) {
      const sql = `select * from sessions where ${LIVE} order by id desc`;
      return query.list(Session, sql, { userId }, options);
    },

    async extend(userId, id, expiresAt) {
      const sql = `update sessions set expires_at = :expiresAt where ${LIVE} and id = :id`;
      return (await query.execute(sql, { userId, id, expiresAt })) === 1;
    },

    async updateUser(user) {
      const sql = 'update sessions set auth_user = :user where user_id = :userId';
      await query.execute(sql, { user, userId: user.id });
    },

    async remove(userId, id) {
      const sql = 'delete from sessions where user_id = :userId and id = :id';
      await query.execute(sql, { userId, id });
    },

    async removeAll(userId, { except } = {}) {
      const sql = 'delete from sessions where user_id = :userId and id is distinct from :except';
      await query.execute(sql, { userId, except: except ?? null });
    },
  };
}

/** Redis drops an expired session by itself, and Postgres does not. */
export async function pruneSessions({ query }: Database): Promise<void> {
  await query.execute('delete from sessions where expires_at <= now()', {}, { slow: true });
}
