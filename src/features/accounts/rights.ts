import { AuthUser } from '../../core/auth/session.ts';
import { lockUntilCommit } from '../../core/db/database.ts';
import { requireCurrent } from '../../core/http/etag.ts';
import { Problem } from '../../core/http/problem.ts';
import type { Context } from '../../core/http/route.ts';
import { inTransaction, type Services } from '../../core/services.ts';
import { countAdministrators, requireLockedUser, updateUser } from './repository.ts';
import { type RightsChanges, User } from './schema.ts';

/**
 * Sessions lose rights before the commit and gain them after it. Whichever store fails midway,
 * no session is left with more than its user has.
 */
export async function changeRights(
  context: Context,
  id: string,
  changes: RightsChanges,
): Promise<User> {
  const changed = await inTransaction(context, async (scoped) => {
    const { db, sessions } = scoped;
    const before = await requireLockedUser(db, id);
    requireCurrent(context.request, User.parse(before));
    const after = await keepingAnAdministrator(scoped, before, () => updateUser(db, id, changes));
    const roles = after.roles.filter((role) => before.roles.includes(role));
    if (after.status === 'locked') await sessions.removeAll(id);
    else await sessions.updateUser(AuthUser.parse({ ...after, roles }));
    return after;
  });
  if (changes.roles) {
    await inTransaction(context, async ({ db, sessions }) => {
      await sessions.updateUser(AuthUser.parse(await requireLockedUser(db, id)));
    });
  }
  return changed;
}

/** What the user owns goes with them, by `on delete cascade`. */
export function deleteUser(services: Services, id: string): Promise<void> {
  return inTransaction(services, async (scoped) => {
    const user = await requireLockedUser(scoped.db, id);
    await keepingAnAdministrator(scoped, user, () =>
      scoped.db.query.execute('delete from users where id = :id', { id }, { slow: true }),
    );
    await scoped.sessions.removeAll(id);
  });
}

export function endSignIns(services: Services, id: string): Promise<void> {
  return inTransaction(services, async ({ db, sessions }) => {
    await requireLockedUser(db, id);
    await sessions.removeAll(id);
  });
}

async function keepingAnAdministrator<T>(
  { db, config }: Services,
  user: User,
  change: () => Promise<T>,
): Promise<T> {
  if (!user.roles.includes('admin')) return change();
  // Otherwise two administrators could each demote the other, each seeing one left.
  await lockUntilCommit(db, 'administrators');
  const hadOne = (await countAdministrators(db, config.DEMO)) > 0;
  const result = await change();
  if (hadOne && (await countAdministrators(db, config.DEMO)) === 0) {
    throw new Problem(409, 'accounts.last_administrator');
  }
  return result;
}
