import { z } from 'zod';
import type { Database, PublicContext } from '../../../core/index.ts';
import { readCookie, writeCookie } from '../../../core/platform.ts';
import { hashOfSecret, newSecret } from '../secrets.ts';

// What stands between the first proof and the code. Its cookie is no session, and opens nothing.
export const HALF_COOKIE = 'half';
const MINUTES = 5;
const LIVE = 'token_hash = :tokenHash and expires_at > clock_timestamp()';

const HalfSignIn = z.object({
  tokenHash: z.string(),
  userId: z.string(),
  method: z.string(),
  remember: z.boolean(),
});
type HalfSignIn = z.output<typeof HalfSignIn>;

export async function beginHalfSignIn(
  { db, reply }: PublicContext,
  half: Omit<HalfSignIn, 'tokenHash'>,
): Promise<void> {
  const token = newSecret();
  await db.query.execute(
    `insert into half_sign_ins (token_hash, user_id, method, remember, expires_at)
     values (:tokenHash, :userId, :method, :remember, now() + interval '${MINUTES} minutes')`,
    { ...half, tokenHash: hashOfSecret(token) },
  );
  writeCookie(reply, HALF_COOKIE, token, { expires: new Date(Date.now() + MINUTES * 60_000) });
}

export function findHalfSignIn({ db, request }: PublicContext): Promise<HalfSignIn | null> {
  const tokenHash = hashOfSecret(readCookie(request, HALF_COOKIE) ?? '');
  return db.query.single(HalfSignIn, `select * from half_sign_ins where ${LIVE}`, { tokenHash });
}

export async function useHalfSignIn(db: Database, half: HalfSignIn): Promise<boolean> {
  return (await db.query.execute(`delete from half_sign_ins where ${LIVE}`, half)) === 1;
}

export async function dropHalfSignIns(db: Database, userId: string): Promise<void> {
  await db.query.execute('delete from half_sign_ins where user_id = :userId', { userId });
}

export async function pruneHalfSignIns(db: Database): Promise<void> {
  await db.query.execute('delete from half_sign_ins where expires_at < now()');
}
