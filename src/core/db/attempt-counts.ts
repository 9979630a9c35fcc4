import { z } from 'zod';
import { createExecutor } from './executor.ts';
import { type PoolOptions, SharedPool } from './pool.ts';

export type AttemptCounts = ReturnType<typeof openAttemptCounts>;

const Count = z.object({ endsAt: z.date() });

/**
 * The counters behind rate limits. They have connections of their own, because a wrong guess must
 * stay counted when its transaction rolls back, and that transaction may hold the pool's last one.
 */
export function openAttemptCounts(url: string, { prepare }: PoolOptions) {
  const pool = new SharedPool(url, { poolSize: 2 });
  const query = createExecutor(pool.send, prepare);
  return {
    /** Counts one attempt, unless `limit` are counted already. Then it says when that count ends. */
    async add(key: string, limit: number, minutes: number): Promise<Date | null> {
      const now = new Date();
      const values = { key, limit, now, endsAt: new Date(+now + minutes * 60_000) };
      const full = await query.single(
        Count,
        'select * from attempt_counts where key = :key and attempts >= :limit and ends_at > :now',
        values,
      );
      if (full) return full.endsAt;
      const counted = await query.execute(
        `insert into attempt_counts as old values (:key, 1, :endsAt) on conflict (key) do update
         set attempts = case when old.ends_at > :now then old.attempts + 1 else 1 end,
           ends_at = case when old.ends_at > :now and old.attempts > 0 then old.ends_at else :endsAt end
         where old.attempts < :limit or old.ends_at <= :now`,
        values,
      );
      return counted ? null : this.add(key, limit, minutes);
    },

    takeBack: (key: string) =>
      query.execute(
        'update attempt_counts set attempts = attempts - 1 where key = :key and attempts > 0',
        { key },
      ),

    forget: (key: string) => query.execute('delete from attempt_counts where key = :key', { key }),

    prune: () =>
      query.execute('delete from attempt_counts where ends_at < now()', {}, { slow: true }),

    close: () => pool.end(),
  };
}
