import { Redis } from 'ioredis';
import { addressOf, messageOf, StartError } from './errors.ts';
import { unavailable } from './http/problem.ts';

export type RedisClient = Redis;

const TIMEOUT_MS = 1000;

export async function connectRedis(url: string): Promise<Redis> {
  if (!URL.canParse(url)) throw new StartError('Bad setting: REDIS_URL is not a valid URL.');
  const redis = new Redis(url, {
    lazyConnect: true,
    connectTimeout: 3 * TIMEOUT_MS,
    commandTimeout: TIMEOUT_MS,
    // Drops a silent connection, so that commands do not pile up behind it.
    socketTimeout: 2 * TIMEOUT_MS,
    // A command whose request was answered with 503 must not be sent later.
    enableOfflineQueue: false,
    autoResendUnfulfilledCommands: false,
    maxRetriesPerRequest: 0,
    retryStrategy: (attempt) => Math.min(attempt * 50, 500),
  });
  let lastError: unknown;
  redis.on('error', (error) => {
    lastError = error;
  });
  try {
    await redis.connect();
    await redis.ping();
    return redis;
  } catch (error) {
    redis.disconnect();
    const cause = messageOf(lastError ?? error);
    throw new StartError(`Cannot reach Redis at ${addressOf(url)} (REDIS_URL): ${cause}`);
  }
}

/** Whatever keeps Redis from answering, the caller is told to try again and is not let in. */
export async function orUnavailable<T>(command: Promise<T>): Promise<T> {
  try {
    return await command;
  } catch (error) {
    throw unavailable(error);
  }
}
