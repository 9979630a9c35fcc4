import type { PublicContext } from '../../../core/index.ts';
import { soleSharedPath } from '../../../core/platform.ts';

/** Where a user goes after signing in. One whose work is all with one shared owner begins there. */
export async function landingOf(context: PublicContext, userId: string, next: string) {
  const { server } = context.request;
  const shared = next === '/' && (await soleSharedPath(server, userId));
  if (!shared) return next;
  const personal = server.features.flatMap(({ count }) =>
    count ? `exists (select from "${count.table}" where owner_id = :userId)` : [],
  );
  const sql = `select where ${personal.join(' or ') || 'false'}`;
  return (await context.db.query.count(sql, { userId })) > 0 ? next : shared;
}
