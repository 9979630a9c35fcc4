import { randomUUIDv7 } from 'node:crypto';
import { z } from 'zod';
import type { Database, Page, PageQuery, PublicContext, Services } from '../../../core/index.ts';
import { everyRow, instant } from '../../../core/index.ts';

export const Activity = z.object({
  id: z.string(),
  action: z.string(),
  userId: z.string().nullable(),
  actorId: z.string().nullable(),
  detail: z.string().nullable(),
  ip: z.string().nullable(),
  userAgent: z.string().nullable(),
  createdAt: instant,
});

const ShownActivity = Activity.extend({
  key: z.string(),
  userName: z.string().nullable(),
  actorName: z.string().nullable(),
});
export type ShownActivity = z.output<typeof ShownActivity>;

export const FAILED = 'accounts.activity.sign_in_failed';

export const isFailure = (key: string): boolean => key.endsWith('_failed');

// Of each action, for each user. A flood of one can neither fill the table nor push another out.
const KEPT = { failures: 20, others: 500 };

/**
 * `key` names the entry's text, and its last part is the action. The entry commits with the change
 * that it tells of. What is done outside a request has no actor, and makes none. `about` names
 * another person: it is added to the detail, and kept out of the log line.
 */
export async function logActivity(
  context: Services | PublicContext,
  key: string,
  userId: string | null,
  given: { detail?: string; about?: string; actorId?: string | null } = {},
): Promise<void> {
  if (!('request' in context)) return;
  const { db, request, user } = context;
  const { detail = null, actorId = user?.id ?? null } = given;
  // Behind a trusted proxy, the address is whatever a header says.
  const entry = { userId, actorId, detail, ip: request.ip.slice(0, 64) };
  await db.query.execute(
    `with oldest as (delete from account_activity where id in (
       select id from account_activity where ${userId ? 'user_id = :userId' : 'user_id is null'} and key = :key
       order by id desc offset :kept for update skip locked
     )) insert into account_activity (id, user_id, actor_id, key, detail, ip, user_agent)
     select :id, :userId, :actorId, :key, :detail, :ip, :userAgent
     where :userId::uuid is null or exists (select from users where id = :userId for key share)`,
    {
      ...entry,
      detail: given.about ? `${detail}, ${given.about}` : detail,
      id: randomUUIDv7(),
      key,
      kept: (isFailure(key) ? KEPT.failures : KEPT.others) - 1,
      userAgent: request.headers['user-agent']?.slice(0, 400) ?? null,
    },
  );
  db.afterCommit(() => request.log.info({ action: key.split('.').at(-1), ...entry }, 'activity'));
}

const ENTRIES = `select entry.id, key, split_part(key, '.', -1) as action, user_id, actor_id, detail,
    entry.created_at, subject.username as user_name, actor.username as actor_name`;
const WITH_NAMES = `account_activity entry
  left join users subject on subject.id = user_id left join users actor on actor.id = actor_id`;
const NEWEST = { orderBy: ['id'], descending: true };

/** Where someone else acted, their address and browser are not this user's to see. */
const OWN_ENTRIES = `${ENTRIES}, case when is_own then ip end as ip,
    case when is_own then user_agent end as user_agent
  from ${WITH_NAMES}, coalesce(actor_id = user_id, true) as is_own where user_id = :userId`;

export function listOwnActivity(
  db: Database,
  userId: string,
  query: PageQuery,
): Promise<Page<ShownActivity>> {
  return db.query.page(ShownActivity, OWN_ENTRIES, { userId }, { ...query, ...NEWEST });
}

export function allOwnActivity(db: Database, userId: string): AsyncIterable<object> {
  return everyRow(db, Activity, OWN_ENTRIES, { userId }, { ...NEWEST, limit: 200 });
}

export function listAllActivity(
  db: Database,
  { userId, ...query }: PageQuery & { userId?: string },
): Promise<Page<ShownActivity>> {
  const sql = `${ENTRIES}, ip, user_agent from ${WITH_NAMES} ${userId ? 'where user_id = :userId' : ''}`;
  return db.query.page(ShownActivity, sql, { userId }, { ...query, ...NEWEST });
}

/** A user's own entries go with them. Those of others keep who acted, but not from where. */
export async function forgetActor(db: Database, id: string): Promise<void> {
  const sql = 'update account_activity set ip = null, user_agent = null where actor_id = :id';
  await db.query.execute(sql, { id });
}

export async function pruneActivity(db: Database): Promise<void> {
  const sql = `delete from account_activity where created_at < now() - interval '180 days'`;
  await db.query.execute(sql, {}, { slow: true });
}
