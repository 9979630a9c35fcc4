import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Database } from '../../../core/index.ts';
import { invalidField, Language } from '../../../core/index.ts';
import type { StoredUser } from '../schema.ts';
import { hashOfSecret, newSecret } from '../secrets.ts';
import { lockUser } from '../users/repository.ts';

export const Purpose = z.enum(['reset', 'verify', 'change']);
export type Purpose = z.output<typeof Purpose>;

const Link = z.object({ ownerId: z.string(), email: z.string(), purpose: Purpose });
const LIVE = 'token_hash = :hash and purpose = any(:purposes) and expires_at > now()';

/**
 * Replaces the last link of its purpose with one that nobody can use yet, for the user whose address
 * is `of`. Returns its id, also where there is no such user.
 */
export async function addLink(
  db: Database,
  purpose: Purpose,
  of: string,
  to: string,
): Promise<string> {
  const id = randomUUID();
  await db.query.execute(
    `insert into mail_links (id, owner_id, purpose, email, token_hash, expires_at)
     select :id, id, :purpose, :to, :hash, now() from users where email = :of and status = 'active'
     on conflict (owner_id, purpose) do update set id = excluded.id,
       email = excluded.email, token_hash = excluded.token_hash, expires_at = excluded.expires_at`,
    { id, purpose, of, to, hash: hashOfSecret(newSecret()) },
  );
  return id;
}

/** Gives a link its token and starts its time. Null where it has been overtaken since it was added. */
export async function activateLink(db: Database, id: string, hours: number) {
  const token = newSecret();
  const link = await db.query.single(
    Link.extend({ language: Language.nullable() }),
    `update mail_links link
     set token_hash = :hash, expires_at = now() + make_interval(hours => :hours)
     from users where link.id = :id and users.id = owner_id and status = 'active'
       and (purpose = 'change' or link.email = users.email)
     returning link.*, language`,
    { id, hash: hashOfSecret(token), hours },
  );
  return link && { ...link, token };
}

/** The address that a user has asked to change to, and not confirmed yet. */
export async function pendingAddressOf(db: Database, ownerId: string): Promise<string | null> {
  // A link whose mail has not gone out yet counts as expired, so one that has is shown a day longer.
  const sql = `select * from mail_links where owner_id = :ownerId and purpose = 'change'
    and expires_at > now() - interval '1 day'`;
  return (await db.query.single(Link, sql, { ownerId }))?.email ?? null;
}

export function findLink(
  db: Database,
  token: string,
  purposes: Purpose[],
): Promise<z.output<typeof Link> | null> {
  return db.query.single(Link, `select * from mail_links where ${LIVE}`, {
    hash: hashOfSecret(token),
    purposes,
  });
}

/** In a transaction: uses the link up, and returns its address and its user, locked. */
export async function redeemLink(
  db: Database,
  token: string,
  purposes: Purpose[],
): Promise<{ user: StoredUser; email: string }> {
  const link = await findLink(db, token, purposes);
  const user = link && (await lockUser(db, link.ownerId));
  const used = await db.query.execute(`delete from mail_links where ${LIVE}`, {
    hash: hashOfSecret(token),
    purposes,
  });
  if (!link || !used || user?.status !== 'active') throw deadLink();
  // A link can be made just as its address is being replaced, and must not bring that one back.
  if (link.purpose !== 'change' && link.email !== user.email) throw deadLink();
  return { user, email: link.email };
}

export function deadLink(): Error {
  return invalidField('token', 'accounts.dead_link');
}

/** Links that went to an old address, or were asked for with an old password, must stop working. */
export async function dropLinks(db: Database, ownerId: string, purposes: Purpose[]): Promise<void> {
  await db.query.execute(
    'delete from mail_links where owner_id = :ownerId and purpose = any(:purposes)',
    { ownerId, purposes },
  );
}

/** Not at once, as a link whose mail is still waiting counts as expired too. */
export async function pruneLinks(db: Database): Promise<void> {
  await db.query.execute(`delete from mail_links where expires_at < now() - interval '14 days'`);
}
