import { z } from 'zod';
import { within } from '../concurrency.ts';
import { IS_READ_ONLY } from '../db/pool.ts';
import { messageOf } from '../errors.ts';
import { Problem } from '../http/problem.ts';
import { type Route, route } from '../http/route.ts';
import { checkWritable } from '../redis.ts';
import type { Services } from '../services.ts';

const Health = z.object({ status: z.literal('ok') });
const ok: z.output<typeof Health> = { status: 'ok' };
const PATIENCE_MS = 1500;

// Anyone may ask, so the reply has a fixed text and only the log has the store's own words.
const notReady = (key: string, cause: unknown): Problem =>
  new Problem(503, key, { retryAfter: 2, cause });

async function checkPostgres({ db, currentStore }: Services): Promise<void> {
  const [isReadOnly] = await within(
    PATIENCE_MS,
    Promise.all([db.query.count(IS_READ_ONLY), currentStore.confirm(db)]),
  ).catch((error: unknown) => {
    throw error instanceof Problem ? error : notReady('core.postgres_down.unavailable', error);
  });
  if (isReadOnly)
    throw notReady('core.postgres_read_only.unavailable', new Error('Postgres is read-only'));
}

async function checkRedis({ redis }: Services): Promise<void> {
  if (!redis) return;
  await within(PATIENCE_MS, checkWritable(redis)).catch((error: unknown) => {
    const isFull = messageOf(error).startsWith('OOM');
    throw notReady(isFull ? 'core.redis_full.unavailable' : 'core.redis_down.unavailable', error);
  });
}

export const healthRoutes: Route[] = [
  route('GET', '/health/live', {
    summary: 'Whether the process answers',
    public: true,
    lane: 'none',
    response: Health,
    handler: () => ok,
  }),

  route('GET', '/health/ready', {
    summary: 'Whether Postgres and Redis take writes',
    public: true,
    lane: 'none',
    response: Health,
    async handler(context) {
      await Promise.all([checkPostgres(context), checkRedis(context)]);
      return ok;
    },
  }),
];
