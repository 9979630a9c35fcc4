import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { type Database, lockUntilCommit } from '../db/database.ts';
import { messageOf, StartError } from '../errors.ts';
import { PROJECT_NAME } from '../project.ts';
import { orUnavailable, type RedisClient } from '../redis.ts';
import { parseRedisUrl } from '../redis-url.ts';

/** The database's record of where sessions are kept. Its migrations explain each field. */
const Claim = z.object({
  place: z.string(),
  generation: z.string(),
  mark: z.string(),
  runId: z.string().nullable(),
  seenAt: z.string().nullable(),
  isFresh: z.boolean(),
});
export type Claim = z.output<typeof Claim>;

export const HEARTBEAT_MS = 3000;
const CLAIM = `select *, coalesce(seen_at > clock_timestamp() - interval '10 seconds', false) as is_fresh
  from sign_in_store`;

const POSTGRES = 'Postgres';
const markKey = (mark: string) => `${PROJECT_NAME}:mark:${mark}`;
const randomName = () => randomBytes(8).toString('hex');

export function readClaim(db: Database): Promise<Claim | null> {
  return db.query.single(Claim, CLAIM);
}

/** Whether the claim was made for this Redis, or for Postgres where there is none. */
export async function isClaimOf(redis: RedisClient | null, claim: Claim): Promise<boolean> {
  if (!redis) return claim.place === POSTGRES;
  return (await orUnavailable(redis.exists(markKey(claim.mark)))) === 1;
}

/** The heartbeat of a running instance. It also puts the mark back into a Redis that was emptied. */
export async function renewClaim(db: Database, redis: RedisClient | null, mark: string) {
  await redis?.set(markKey(mark), '').catch(() => {});
  await db.query.execute('update sign_in_store set seen_at = now() where mark = :mark', { mark });
}

/**
 * Joins the store that the database names, or puts this one in its place once no instance uses that.
 * Any store but the last one has missed revocations, so it begins empty. Returns the claim.
 */
export async function claimStore(
  database: Database,
  redis: RedisClient | null,
  url: string,
): Promise<Pick<Claim, 'generation' | 'mark'>> {
  const place = redis ? placeOf(url) : POSTGRES;
  const runId = redis && (await runIdOf(redis));
  const isOwn = async (claim: Claim) =>
    (claim.place === place || (runId !== null && claim.runId === runId)) &&
    (await isClaimOf(redis, claim));

  async function write(db: Database, last: Claim | null, joins: boolean) {
    const mark = joins && last ? last.mark : randomName();
    // The first generation has no name, so that sessions from before this table still count.
    const generation = !last ? '' : joins ? last.generation : randomName();
    await redis?.set(markKey(mark), '').catch((error: unknown) => {
      throw new StartError(`Cannot write to ${place} (REDIS_URL): ${messageOf(error)}`);
    });
    const switches = last !== null && !joins;
    const ended = switches || redis ? await endSessionsInPostgres(db) : 0;
    await db.query.execute(
      `insert into sign_in_store (place, generation, mark, run_id, seen_at)
       values (:place, :generation, :mark, :runId, now()) on conflict (only_row) do update
       set place = :place, generation = :generation, mark = :mark, run_id = :runId, seen_at = now()`,
      { place, generation, mark, runId },
    );
    if (switches || (!last && ended > 0))
      db.afterCommit(() => console.warn(switchNotice(last?.place ?? POSTGRES, place)));
    return { generation, mark };
  }

  // A recent heartbeat may be the last of an instance that has just stopped, so this waits for another.
  for (let first: Claim | undefined; ; await sleep(250)) {
    const claimed = await database.transaction(async (db) => {
      await lockUntilCommit(db, 'sign_in_store');
      const last = await readClaim(db);
      const joins = last !== null && (await isOwn(last));
      if (!last || joins) return write(db, last, joins);
      // An instance of format 2 has no heartbeat, and shows only by its connections.
      if (!last.seenAt && (await hasOlderConnections(db))) throw inUse(last);
      if (!last.isFresh) return write(db, last, joins);
      first ??= last;
      if (last.seenAt !== first.seenAt) throw inUse(last);
      return null;
    });
    if (claimed) return claimed;
  }
}

async function hasOlderConnections({ query }: Database): Promise<boolean> {
  const sql = `select from pg_stat_activity where datname = current_database() and usename = session_user
    and backend_type = 'client backend' and backend_start < now() - make_interval(secs => :uptime)`;
  return (await query.count(sql, { uptime: process.uptime() })) > 0;
}

function inUse({ place }: Claim): StartError {
  return new StartError(
    `A running instance keeps this database's sessions in ${place}, and this one would in another store. Give it the same REDIS_URL, or stop the others first.`,
  );
}

function placeOf(url: string): string {
  const { address, path } = parseRedisUrl(url);
  return `Redis (${path && path !== '0' ? `${address}/${path}` : address})`;
}

/** The id of the Redis process, where it tells it. */
async function runIdOf(redis: RedisClient): Promise<string | null> {
  return /^run_id:(\w+)/m.exec(await redis.info('server').catch(() => ''))?.[1] ?? null;
}

async function endSessionsInPostgres({ query }: Database): Promise<number> {
  const live = await query.count('select from sessions where expires_at > now()');
  await query.execute('delete from sessions');
  return live;
}

function switchNotice(from: string, to: string): string {
  return from === to
    ? `${to} does not hold what it did at the last start, so everyone must sign in again.`
    : `The store of sessions has changed from ${from} to ${to}. Those kept in the old one have ended.`;
}
