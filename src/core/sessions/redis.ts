import type { ChainableCommander } from 'ioredis';
import { PROJECT_NAME } from '../project.ts';
import { gatherWrites, orUnavailable, type RedisClient } from '../redis.ts';
import { Session, type SessionStore } from './session.ts';

// Scripts check and write in one step, so neither can bring back a session that was just revoked.
const SET_USER = `
  for _, key in ipairs(KEYS) do
    if redis.call('exists', key) == 1 then redis.call('hset', key, 'user', ARGV[1]) end
  end`;
const SET_EXPIRY = `
  local id, expiresAt, life = unpack(ARGV)
  if redis.call('pexpire', KEYS[1], life) == 0 then return 0 end
  redis.call('hset', KEYS[1], 'expiresAt', expiresAt)
  redis.call('zadd', KEYS[2], expiresAt, id)
  if redis.call('pttl', KEYS[2]) < tonumber(life) then redis.call('pexpire', KEYS[2], life) end
  return 1`;

/** A hash for each session, and for each user a sorted set of their session ids by expiry. */
export function redisSessions(redis: RedisClient, generation = ''): SessionStore {
  const prefix = generation ? `${PROJECT_NAME}:${generation}` : PROJECT_NAME;
  // The braces are a hash tag: in a cluster, all keys of one user live on one node.
  const sessionKey = (userId: string, id: string) => `${prefix}:{${userId}}:session:${id}`;
  const indexKey = (userId: string) => `${prefix}:{${userId}}:sessions`;
  const idsOf = (userId: string) => orUnavailable(redis.zrange(indexKey(userId), '0', '-1'));

  function expiryArguments(userId: string, id: string, expiresAt: Date): (string | number)[] {
    return [sessionKey(userId, id), indexKey(userId), id, +expiresAt, +expiresAt - Date.now()];
  }

  async function get(userId: string, id: string): Promise<Session | null> {
    gatherWrites(redis);
    const fields = await orUnavailable(redis.hgetall(sessionKey(userId, id)));
    if (!fields.user) return null;
    return Session.parse({
      id,
      user: JSON.parse(fields.user),
      userAgent: fields.userAgent,
      remember: fields.remember === 'true',
      createdAt: new Date(Number(fields.createdAt)),
      provedAt: fields.provedAt ? new Date(Number(fields.provedAt)) : null,
      expiresAt: new Date(Number(fields.expiresAt)),
    });
  }

  async function removeIds(userId: string, ids: string[]): Promise<void> {
    if (ids.length === 0) return;
    const keys = ids.map((id) => sessionKey(userId, id));
    await orUnavailable(commit(redis.multi().del(keys).zrem(indexKey(userId), ids)));
  }

  return {
    get,

    async add({ id, user, userAgent, remember, createdAt, provedAt, expiresAt }) {
      const fields = { user: JSON.stringify(user), userAgent, remember, createdAt: +createdAt };
      const commands = redis
        .multi()
        .zremrangebyscore(indexKey(user.id), 0, Date.now())
        .hset(sessionKey(user.id, id), { ...fields, ...(provedAt && { provedAt: +provedAt }) })
        .eval(SET_EXPIRY, 2, ...expiryArguments(user.id, id, expiresAt));
      await orUnavailable(commit(commands));
    },

    async list(userId) {
      const sessions = await Promise.all((await idsOf(userId)).map((id) => get(userId, id)));
      return sessions.filter((each) => each !== null).sort((a, b) => (a.id < b.id ? 1 : -1));
    },

    async extend(userId, id, expiresAt) {
      const command = redis.eval(SET_EXPIRY, 2, ...expiryArguments(userId, id, expiresAt));
      return (await orUnavailable(command)) === 1;
    },

    async updateUser(user) {
      const keys = (await idsOf(user.id)).map((id) => sessionKey(user.id, id));
      if (keys.length === 0) return;
      await orUnavailable(redis.eval(SET_USER, keys.length, ...keys, JSON.stringify(user)));
    },

    remove: (userId, id) => removeIds(userId, [id]),

    async removeAll(userId, { except } = {}) {
      const ids = (await idsOf(userId)).filter((id) => id !== except);
      await removeIds(userId, ids);
    },
  };
}

// ioredis resolves a transaction even when one of its commands failed.
async function commit(commands: ChainableCommander): Promise<void> {
  for (const [error] of (await commands.exec()) ?? []) if (error) throw error;
}
