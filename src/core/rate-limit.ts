import { hash } from 'node:crypto';
import { isIPv6 } from 'node:net';
import type { FastifyRequest } from 'fastify';
import { RateLimiterMemory, RateLimiterRedis } from 'rate-limiter-flexible';
import type { Config } from '../config.ts';
import { Problem } from './http/problem.ts';
import { PROJECT_NAME } from './project.ts';
import { orUnavailable } from './redis.ts';
import type { Services } from './services.ts';

export interface Limit {
  name: string;
  attempts: number;
  minutes: number;
}

type Limiter = RateLimiterRedis | RateLimiterMemory;

const limitersOfApp = new WeakMap<Config, Map<Limit, Limiter>>();

/** Counts one attempt by `who`, or answers 429. Returns a way to take the attempt back. */
export async function spendAttempt(
  services: Services,
  limit: Limit,
  who: string,
): Promise<() => Promise<unknown>> {
  if (!services.config.RATE_LIMIT) return async () => {};
  const limiter = limiterFor(services, limit);
  const key = hash('sha256', who, 'base64url');
  const refund = () => orUnavailable(limiter.reward(key));

  const { consumedPoints, msBeforeNext } = await orUnavailable(limiter.penalty(key));
  if (consumedPoints <= limit.attempts) return refund;
  await refund();
  throw new Problem(429, 'core.too_many_attempts', {
    retryAfter: Math.ceil(msBeforeNext / 1000),
    values: { count: Math.ceil(msBeforeNext / 60_000) },
  });
}

/** One IPv6 subscriber has a whole /64, so that counts as one address. */
export function networkOf({ ip }: FastifyRequest): string {
  if (!isIPv6(ip) || ip.includes('.')) return ip.replace(/^::ffff:/i, '');
  const [head = [], tail = []] = ip.split('::').map((half) => half.split(':').filter(Boolean));
  const zeros = Array.from({ length: 8 - head.length - tail.length }, () => '0');
  return [...head, ...zeros, ...tail]
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(':');
}

function limiterFor({ config, redis }: Services, limit: Limit): Limiter {
  const limiters = limitersOfApp.get(config) ?? new Map<Limit, Limiter>();
  const options = {
    keyPrefix: `${PROJECT_NAME}:limit:${limit.name}`,
    points: limit.attempts,
    duration: limit.minutes * 60,
  };
  const limiter =
    limiters.get(limit) ??
    (redis
      ? new RateLimiterRedis({ ...options, storeClient: redis })
      : new RateLimiterMemory(options));
  limitersOfApp.set(config, limiters.set(limit, limiter));
  return limiter;
}
