import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Database } from '../../../core/index.ts';
import { alreadyTaken, notFound, toDto } from '../../../core/index.ts';
import { canonicalEmail } from '../../../core/platform.ts';
import { StoredUser, User } from '../schema.ts';

export type UserRow = Pick<StoredUser, 'name' | 'email' | 'passwordHash'> &
  Partial<Pick<StoredUser, 'username' | 'roles' | 'demo' | 'emailVerified'>>;

export async function findUser(db: Database, id: string): Promise<User | null> {
  const user = await db.prisma.user.findUnique({ where: { id } });
  return user && toDto(User, user);
}

/** The same as `findUser`, as a native query. The schema leaves the password hash behind. */
export function findUserWithExecutor(db: Database, id: string): Promise<User | null> {
  return db.query.single(User, 'select * from users where id = :id', { id });
}

export function findStoredUser(db: Database, id: string): Promise<StoredUser | null> {
  return db.query.single(StoredUser, 'select * from users where id = :id', { id });
}

/**
 * By username, or by address in any spelling. Formats 1 and 2 took two spellings for two addresses,
 * so there may be several accounts. The one that is spelt as typed comes first.
 */
export function findAllByLogin(db: Database, login: string): Promise<StoredUser[]> {
  const sql = `select * from users where :canonical in (username, email, canonical_email) or email = :typed
    order by email <> :typed, id`;
  const spellings = { typed: login.toLowerCase(), canonical: canonicalEmail(login) };
  return db.query.list(StoredUser, sql, spellings);
}

export async function findByLogin(db: Database, login: string): Promise<StoredUser | null> {
  return (await findAllByLogin(db, login))[0] ?? null;
}

/** Lets the addresses that are stored in another spelling be found by their canonical one. */
export async function fillCanonicalEmails({ query }: Database): Promise<void> {
  const users = await query.list(
    z.object({ id: z.string(), email: z.string() }),
    `select id, email from users where canonical_email is null and email ~ '[^ -~]|xn--'`,
    {},
    { slow: true },
  );
  await query.execute(
    `update users set canonical_email = canonical
     from unnest(:ids::uuid[], :emails::text[]) as filled (id, canonical) where users.id = filled.id`,
    { ids: users.map(({ id }) => id), emails: users.map(({ email }) => canonicalEmail(email)) },
    { slow: true },
  );
}

/**
 * Whatever changes a user's sessions holds this lock meanwhile. A sign-in therefore comes wholly
 * before a lock or a password change, and is ended by it, or wholly after, and is refused.
 */
export function lockUser(db: Database, id: string): Promise<StoredUser | null> {
  return db.query.single(StoredUser, 'select * from users where id = :id for no key update', {
    id,
  });
}

export async function requireLockedUser(db: Database, id: string): Promise<StoredUser> {
  const user = await lockUser(db, id);
  if (!user) throw notFound();
  return user;
}

export async function createUser(db: Database, input: UserRow): Promise<User> {
  const data = { ...input, username: input.username ?? inventUsername(input.name) };
  await requireFreeEmail(db, data.email);
  const [created] = await db.prisma.user.createManyAndReturn({ data, skipDuplicates: true });
  if (created) return toDto(User, created);
  await requireFreeEmail(db, data.email);
  if (input.username) throw alreadyTaken('username', 'accounts.username_taken');
  return createUser(db, input);
}

export async function requireFreeEmail(db: Database, email: string): Promise<void> {
  if (await findByLogin(db, email)) throw alreadyTaken('email', 'accounts.email_taken');
}

export async function updateUser(
  db: Database,
  id: string,
  data: Partial<StoredUser>,
): Promise<User> {
  const holder = data.username ? await findByLogin(db, data.username) : null;
  if (holder && holder.id !== id) throw alreadyTaken('username', 'accounts.username_taken');
  return toDto(User, await db.prisma.user.update({ where: { id }, data }));
}

/** Those who can sign in: demo accounts count only in demo mode. */
export function countAdministrators(db: Database, demoMode: boolean): Promise<number> {
  const where = { roles: { has: 'admin' }, status: 'active', ...(demoMode ? {} : { demo: false }) };
  return db.prisma.user.count({ where });
}

function inventUsername(name: string): string {
  const letters = name
    .normalize('NFKD')
    .toLowerCase()
    .replaceAll('đ', 'd')
    .replace(/[^a-z0-9]/g, '');
  return `${letters.slice(0, 24) || 'user'}-${randomBytes(2).toString('hex')}`;
}
