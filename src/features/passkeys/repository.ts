import type { Database, Services } from '../../core/index.ts';
import { byId } from '../../core/index.ts';
import type { AccountHooks } from '../accounts/index.ts';
import { Passkey } from './schema.ts';
import { findSite } from './site.ts';

export function listPasskeys(db: Database, userId: string): Promise<Passkey[]> {
  const sql = 'select * from passkeys where user_id = :userId order by id';
  return db.query.list(Passkey, sql, { userId });
}

export const passkey = byId(({ db, user }, id) => {
  const sql = 'select * from passkeys where id = :id and user_id = :userId';
  return db.query.single(Passkey, sql, { id, userId: user.id });
});

export async function renamePasskey(
  db: Database,
  userId: string,
  old: Passkey,
  name = old.name,
): Promise<Passkey> {
  await db.prisma.passkey.updateMany({ where: { id: old.id, userId }, data: { name } });
  return { ...old, name };
}

/**
 * False if the passkey is gone, or its counter has not moved on, which is the sign of a copy.
 * One that is synced between devices does not count, and stays at 0.
 */
export async function noteUse(db: Database, id: string, counter: number): Promise<boolean> {
  const sql = `update passkeys set counter = :counter, last_used_at = now()
    where id = :id and (counter < :counter or counter = 0)`;
  return (await db.query.execute(sql, { id, counter })) === 1;
}

export const wayIn: AccountHooks['wayIn'] = {
  count: ({ db, config }, userId) =>
    db.prisma.passkey.count({ where: { userId, site: findSite(config)?.id ?? '' } }),
  list: async (db, userId) =>
    (await db.prisma.passkey.findMany({ where: { userId }, orderBy: { id: 'asc' } })).map(
      ({ name, createdAt }) => ({ label: 'passkeys.passkey', name, createdAt }),
    ),
  async forget(db, userId, until) {
    await db.prisma.passkey.deleteMany({ where: { userId, createdAt: { lte: until } } });
  },
};

export async function* exportPasskeys({ db }: Services, userId: string): AsyncGenerator<Passkey> {
  yield* await listPasskeys(db, userId);
}
