import { Cluster, Redis, type RedisOptions } from 'ioredis';
import { addressOf, messageOf, StartError } from './errors.ts';
import { unavailable } from './http/problem.ts';
import { within } from './timeout.ts';

export type RedisClient = Redis | Cluster;

const TIMEOUT_MS = 1000;
const SEVERAL_HOSTS = /^(rediss?)\+(cluster|sentinel):\/\/(.*@)?([^/]+)\/?(.*)$/;

const retryStrategy = (attempt: number): number => Math.min(attempt * 50, 500);

const CONNECTION = {
  connectTimeout: 3 * TIMEOUT_MS,
  commandTimeout: TIMEOUT_MS,
  // Drops a silent connection, so that commands do not pile up behind it.
  socketTimeout: 2 * TIMEOUT_MS,
  // A command whose request was answered with 503 must not be sent later.
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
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
    const cause = messageOf(lastError ?? error);
    throw new StartError(`Cannot reach Redis at ${addressOf(url)} (REDIS_URL): ${cause}`);
  }
}

function createClient(url: string): RedisClient {
  const [, scheme, kind, credentials = '', hosts = '', name] = SEVERAL_HOSTS.exec(url) ?? [];
  const urls = kind ? hosts.split(',').map((host) => `${scheme}://${credentials}${host}`) : [url];
  if (!urls.every((each) => URL.canParse(each)))
    throw new StartError('Bad setting: REDIS_URL is not a valid URL.');
  if (!kind) return new Redis(url, { ...CONNECTION, ...CLIENT, retryStrategy });

  const nodes = urls
    .map((each) => new URL(each))
    .map(({ hostname, port }) => ({ host: hostname, port: Number(port) }));
  const { username, password } = new URL(urls[0] ?? '');
  const tls = scheme === 'rediss' ? {} : undefined;
  const redisOptions = {
    ...CONNECTION,
    tls,
    username: decodeURIComponent(username),
    password: decodeURIComponent(password),
  };
  if (kind === 'cluster') {
    return new Cluster(nodes, {
      ...CLIENT,
      redisOptions,
      clusterRetryStrategy: retryStrategy,
      maxRedirections: 3,
    });
  }
  if (!name)
    throw new StartError("Bad setting: REDIS_URL must end in the name of Sentinel's master.");
  const sentinel = {
    sentinels: nodes,
    name,
    failoverDetector: true,
    enableTLSForSentinelMode: Boolean(tls),
    sentinelTLS: tls,
  };
  return new Redis({ ...redisOptions, ...CLIENT, ...sentinel, retryStrategy });
}

/** Whatever keeps Redis from answering, the caller is told to try again and is not let in. */
export async function orUnavailable<T>(command: Promise<T>): Promise<T> {
  try {
    return await command;
  } catch (error) {
    throw unavailable(error);
  }
}
