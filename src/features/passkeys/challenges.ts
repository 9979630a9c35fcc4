import { z } from 'zod';
import type { Database, PublicContext } from '../../core/index.ts';
import { Problem } from '../../core/index.ts';
import { clearCookie, readCookie, seal, unseal, writeCookie } from '../../core/platform.ts';
import { newSecret } from '../accounts/index.ts';

const COOKIE = 'challenge';
export const CHALLENGE_MS = 5 * 60_000;

const Challenge = z.object({ challenge: z.string(), expiresAt: z.coerce.date() });
export type Challenge = z.output<typeof Challenge>;

/** It is sealed in a cookie, so it is this browser's alone, and asking for one stores nothing. */
export function issueChallenge({ config, reply }: PublicContext, purpose: string): string {
  const issued = { challenge: newSecret(), expiresAt: new Date(Date.now() + CHALLENGE_MS) };
  const sealed = seal(config.JWT_SECRET, `passkey ${purpose}`, JSON.stringify(issued));
  writeCookie(reply, COOKIE, sealed, { expires: issued.expiresAt });
  return issued.challenge;
}

export function takeChallenge(
  { config, request, reply }: PublicContext,
  purpose: string,
): Challenge {
  const text = unseal(config.JWT_SECRET, `passkey ${purpose}`, readCookie(request, COOKIE) ?? '');
  clearCookie(reply, COOKIE);
  const taken = text && Challenge.parse(JSON.parse(text));
  if (!taken || +taken.expiresAt <= Date.now()) throw challengeExpired();
  return taken;
}

/** False if it has been answered before. The row outlives it by an hour, as clocks differ. */
export async function useChallenge(db: Database, challenge: Challenge): Promise<boolean> {
  const sql = `with old as (delete from passkey_used_challenges where challenge in (
      select challenge from passkey_used_challenges
      where expires_at < now() - interval '1 hour' limit 100 for update skip locked
    )) insert into passkey_used_challenges values (:challenge, :expiresAt) on conflict do nothing`;
  return (await db.query.execute(sql, challenge)) === 1;
}

export const challengeExpired = (): Problem => new Problem(409, 'passkeys.challenge_expired');
