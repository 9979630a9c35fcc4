import { z } from 'zod';
import type { Database } from '../../core/index.ts';
import { instant, Problem } from '../../core/index.ts';
import type { Person } from './protocol.ts';

const Identity = z.object({
  id: z.string(),
  issuer: z.string(),
  subject: z.string(),
  email: z.string().nullable(),
  createdAt: instant,
});
export type Identity = z.output<typeof Identity>;

/** The id of the user who is this person. */
export async function findHolder(
  db: Database,
  { issuer, subject }: Person,
): Promise<string | null> {
  const where = { issuer_subject: { issuer, subject } };
  return (await db.prisma.oidcIdentity.findUnique({ where }))?.userId ?? null;
}

export function listIdentities(db: Database, userId: string): Promise<Identity[]> {
  const sql = 'select * from oidc_identities where user_id = :userId order by id desc';
  return db.query.list(Identity, sql, { userId });
}

export async function isLinked(db: Database, userId: string, issuer: string): Promise<boolean> {
  return (await db.prisma.oidcIdentity.count({ where: { userId, issuer } })) > 0;
}

export async function addIdentity(db: Database, userId: string, person: Person): Promise<void> {
  const { issuer, subject, profile } = person;
  const data = { userId, issuer, subject, email: profile?.email };
  if ((await db.prisma.oidcIdentity.createMany({ data, skipDuplicates: true })).count) return;
  const hasOne = await isLinked(db, userId, issuer);
  throw new Problem(409, hasOne ? 'oidc.already_linked' : 'oidc.identity_taken');
}

export async function removeIdentity(db: Database, userId: string, id: string): Promise<void> {
  await db.prisma.oidcIdentity.deleteMany({ where: { userId, id } });
}
