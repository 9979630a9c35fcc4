import { setImmediate as nextTurn } from 'node:timers/promises';
import { z } from 'zod';
import type { Database } from '../../core/index.ts';

const AsOwner = z.object({
  id: z.string(),
  name: z.string(),
  role: z.string(),
  canWrite: z.boolean(),
  timeZone: z.string().nullable(),
});
type AsOwner = z.output<typeof AsOwner>;
const Answer = AsOwner.extend({ place: z.int() });

// Inside a subquery the lists' length is hidden, so Postgres keeps one plan for all of them.
const SQL = `select place, id, name, time_zone, role, role in ('owner', 'editor') as can_write
  from unnest((select :userIds::uuid[]), (select :slugs::text[]))
    with ordinality as asked (user_id, slug, place),
  lateral (
    select id, name, time_zone, role from teams join team_roles on team_id = id
    where (user_id, slug) = (asked.user_id, asked.slug) offset 0
  ) as team`;

interface Batch {
  userIds: string[];
  slugs: string[];
  answers: Promise<Map<number, AsOwner>>;
}

const unsent = new WeakMap<Database, Batch>();

/**
 * Runs for each request below a team's prefix. Those that arrive together share one query, which is
 * sent after the last of them has asked, so that none gets an answer from before it began.
 */
export async function findAsOwner(
  db: Database,
  userId: string,
  slug: string,
): Promise<AsOwner | null> {
  const batch = unsent.get(db) ?? beginBatch(db);
  batch.userIds.push(userId);
  const place = batch.slugs.push(slug);
  return (await batch.answers).get(place) ?? null;
}

function beginBatch(db: Database): Batch {
  const asked = { userIds: [], slugs: [] };
  const answers = nextTurn().then(async () => {
    unsent.delete(db);
    const rows = await db.query.list(Answer, SQL, asked);
    return new Map(rows.map(({ place, ...owner }) => [place, owner]));
  });
  const batch = { ...asked, answers };
  unsent.set(db, batch);
  return batch;
}
