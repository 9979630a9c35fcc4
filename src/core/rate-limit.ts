import { hash } from 'node:crypto';
import { Semaphore } from './concurrency.ts';
import { overloaded, Problem } from './http/problem.ts';
import type { Services } from './services.ts';

export interface Limit {
  name: string;
  attempts: number;
  minutes: number;
}

const keyOf = ({ name }: Limit, who: string): string =>
  `${name} ${hash('sha256', who, 'base64url')}`;

/** Counts one attempt by `who`, or answers 429. Returns a way to take the attempt back. */
export async function spendAttempt(
  { config, attemptCounts }: Services,
  limit: Limit,
  who: string,
): Promise<() => Promise<unknown>> {
  if (!config.RATE_LIMIT) return async () => {};
  const key = keyOf(limit, who);
  const fullUntil = await attemptCounts.add(key, limit.attempts, limit.minutes);
  if (!fullUntil) return () => attemptCounts.takeBack(key);
  const seconds = Math.max(1, Math.ceil((+fullUntil - Date.now()) / 1000));
  throw new Problem(429, 'core.too_many_attempts', {
    retryAfter: seconds,
    values: { count: Math.ceil(seconds / 60) },
  });
}

export async function forgetAttempts(services: Services, limit: Limit, who: string): Promise<void> {
  await services.attemptCounts.forget(keyOf(limit, who));
}

const checks = new Semaphore({ running: 1, waiting: 64, refusal: overloaded });

/**
 * Runs `check`, and counts it only if it says false. It is counted beforehand and taken back, so that
 * a burst cannot outrun the limit. The checks of one `who` queue, so that right ones never add up to it.
 */
export async function limitFailures(
  services: Services,
  limit: Limit,
  who: string,
  check: () => boolean | Promise<boolean>,
): Promise<boolean> {
  if (!services.config.RATE_LIMIT) return check();
  return checks.run(keyOf(limit, who), async () => {
    const refund = await spendAttempt(services, limit, who);
    let failed = false;
    try {
      failed = !(await check());
      return !failed;
    } finally {
      if (!failed) await refund();
    }
  });
}
