import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { within } from './concurrency.ts';
import { messageOf, StartError } from './errors.ts';
import { unavailable } from './http/problem.ts';
import { PROJECT_NAME } from './project.ts';
import { parseRedisUrl } from './redis-url.ts';

export type RedisClient = Redis | Cluster;

const TIMEOUT_MS = 1000;

const retryStrategy = (attempt: number): number => Math.min(attempt * 50, 500);

const CONNECTION = {
  connectTimeout: 3 * TIMEOUT_MS,
  commandTimeout: TIMEOUT_MS,
  // Drops a silent connection, so that commands do not pile up behind it.
  socketTimeout: 2 * TIMEOUT_MS,
  // A command whose request was answered with 503 must not be sent later.
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  // After a failover, the old master keeps its connections, and its name leads to the new one.
  reconnectOnError: (error) => error.message.includes('READONLY'),
} satisfies RedisOptions;
const CLIENT = { lazyConnect: true, enableOfflineQueue: false } satisfies RedisOptions;

export async function connectRedis(url: string): Promise<RedisClient> {
  const redis = createClient(url);
  let lastError: unknown;
  redis.on('error', (error: unknown) => {
    lastError = error;
  });
  try {
    // Sentinel and Cluster clients would otherwise try for ever.
    await within(5 * TIMEOUT_MS, redis.connect());
    await redis.ping();
    return redis;
  } catch (error) {
    redis.disconnect();
    const { kind, hosts, firstNodeUrl } = parseRedisUrl(url);
    // A cluster's error does not say that a certificate or a password was wrong. One node's does.
    if (kind === 'cluster') (await connectRedis(firstNodeUrl)).disconnect();
    const cause = messageOf(lastError ?? error);
    throw new StartError(`Cannot reach Redis at ${hosts} (REDIS_URL): ${cause}`);
  }
}

function createClient(url: string): RedisClient {
  const { kind, nodes, path, tls, username, password, firstNodeUrl, ...sentinelUser } =
    parseRedisUrl(url);
  const { sentinelUsername, sentinelPassword } = sentinelUser;
  if (!kind) return new Redis(firstNodeUrl, { ...CONNECTION, ...CLIENT, tls, retryStrategy });

  const redisOptions = { ...CONNECTION, tls, username, password };
  if (kind === 'cluster') {
    return new Cluster(nodes, {
      ...CLIENT,
      redisOptions,
      clusterRetryStrategy: retryStrategy,
      maxRedirections: 3,
      // ioredis would put an IP address in place of the name that the certificate is for.
      ...(tls && { dnsLookup: (name, done) => done(null, name) }),
    });
  }
  if (!path)
    throw new StartError("Bad setting: REDIS_URL must end in the name of Sentinel's master.");
  const sentinel = {
    sentinels: nodes,
    name: path,
    sentinelUsername,
    sentinelPassword,
    sentinelCommandTimeout: TIMEOUT_MS,
    failoverDetector: true,
    enableTLSForSentinelMode: Boolean(tls),
    sentinelTLS: tls,
  };
  return new Redis({ ...redisOptions, ...CLIENT, ...sentinel, retryStrategy });
}

/**
 * Sends the commands of one round of the event loop together, as a write to the socket costs more than they do.
 * ioredis's auto-pipelining would build a pipeline each time, and that costs what it saves.
 */
export function gatherWrites(redis: RedisClient): void {
  if (!(redis instanceof Redis) || redis.status !== 'ready' || redis.stream.writableCorked) return;
  const { stream } = redis;
  stream.cork();
  setImmediate(() => stream.uncork());
}

/** A replica answers PING, and a Redis that is full still deletes. Neither can store a session. */
export function checkWritable(redis: RedisClient): Promise<unknown> {
  return redis.set(`${PROJECT_NAME}:probe`, '', 'PX', 1000);
}

/** Whatever keeps Redis from answering, the caller is told to try again and is not let in. */
export async function orUnavailable<T>(command: Promise<T>): Promise<T> {
  try {
    return await command;
  } catch (error) {
    throw unavailable(error);
  }
}
