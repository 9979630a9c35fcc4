// A browser in which a user has signed in has its own count of wrong passwords, so that a stranger's
// guesses cannot lock them out of it. Its cookie opens nothing.
import type { Database, PublicContext, Services } from '../../../core/index.ts';
import { readCookie, writeCookie } from '../../../core/platform.ts';
import { hashOfSecret, newSecret } from '../secrets.ts';

const COOKIE = 'browser';
const YEAR_MS = 365 * 24 * 60 * 60_000;
const KEPT_FOR_A_USER = 20;

function hashOfBrowser(context: Services | PublicContext): string {
  const token = 'request' in context && readCookie(context.request, COOKIE);
  return token ? hashOfSecret(token) : '';
}

export async function rememberBrowser(context: PublicContext, userId: string): Promise<void> {
  const token = readCookie(context.request, COOKIE) || newSecret();
  await context.db.query.execute(
    `with oldest as (delete from known_browsers where user_id = :userId and token_hash in (
       select token_hash from known_browsers where user_id = :userId and token_hash <> :hash
       order by used_at desc offset ${KEPT_FOR_A_USER - 1}
     )) insert into known_browsers values (:userId, :hash)
     on conflict (user_id, token_hash) do update set used_at = now()`,
    { userId, hash: hashOfSecret(token) },
  );
  writeCookie(context.reply, COOKIE, token, { expires: new Date(Date.now() + YEAR_MS) });
}

/** A name for this browser and user, or null if the user has never signed in with it. */
export async function knownBrowserOf(
  context: PublicContext,
  userId: string,
): Promise<string | null> {
  const hash = hashOfBrowser(context);
  const sql = 'select from known_browsers where user_id = :userId and token_hash = :hash';
  const isKnown = hash && (await context.db.query.count(sql, { userId, hash }));
  return isKnown ? `${userId} ${hash}` : null;
}

export async function forgetOtherBrowsers(
  context: Services | PublicContext,
  userId: string,
): Promise<void> {
  const sql = 'delete from known_browsers where user_id = :userId and token_hash <> :hash';
  await context.db.query.execute(sql, { userId, hash: hashOfBrowser(context) });
}

export async function pruneBrowsers(db: Database): Promise<void> {
  const sql = `delete from known_browsers where used_at < now() - interval '1 year'`;
  await db.query.execute(sql, {}, { slow: true });
}
