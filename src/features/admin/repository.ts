import type { Database, Feature, Page, Resolver } from '../../core/index.ts';
import { byId } from '../../core/index.ts';
import { findUser, type User } from '../accounts/index.ts';
import { CountedUser, Totals, type UserQuery } from './schema.ts';

export const member: Resolver<User> = byId(({ db }, id) => findUser(db, id));

export function listUsers(
  db: Database,
  features: Feature[],
  { q, ...paging }: UserQuery,
): Promise<Page<CountedUser>> {
  const counts = features.flatMap(({ name, count }) =>
    count ? `'${name}', (select count(*) from "${count.table}" where owner_id = users.id)` : [],
  );
  const sql = `
    select users.*, json_build_object(${counts.join(', ')}) as counts
    from users
    where strpos(fold(name || ' ' || username || ' ' || email), fold(:q)) > 0`;
  return db.query.page(CountedUser, sql, { q }, { ...paging, orderBy: ['username'] });
}

export function totals(db: Database): Promise<Totals | null> {
  return db.query.single(
    Totals,
    `select count(*) as users,
       count(*) filter (where 'admin' = any(roles)) as administrators,
       count(*) filter (where status = 'locked') as locked
     from users`,
  );
}
