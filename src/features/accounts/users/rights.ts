import type { Context, PublicContext } from '../../../core/index.ts';
import {
  AuthUser,
  inTransaction,
  lockUntilCommit,
  Problem,
  requireCurrent,
  type Services,
} from '../../../core/index.ts';
import { checkAccessAgain, requireRecentSignIn } from '../../../core/platform.ts';
import { forgetActor, logActivity } from '../activity/activity.ts';
import { revokeApiTokens } from '../api-tokens/api-tokens.ts';
import { hooksOf } from '../hooks.ts';
import { dropLinks } from '../mail/links.ts';
import { type RightsChanges, User } from '../schema.ts';
import { dropHalfSignIns } from '../sign-in/half-sign-ins.ts';
import { forgetOtherBrowsers } from '../sign-in/known-browsers.ts';
import { withLockedUser } from './lock.ts';
import { countAdministrators, requireLockedUser, updateUser } from './repository.ts';

/**
 * Sessions lose rights before the commit and gain them after it. Whichever store fails midway,
 * no session is left with more than its user has.
 */
export async function changeRights(
  context: Context,
  id: string,
  changes: RightsChanges,
): Promise<User> {
  const changed = await withLockedUser(context, id, async (scoped, before) => {
    const { db, sessions } = scoped;
    requireCurrent(context.request, User.parse(before));
    if (grantsPower(before, { ...before, ...changes })) requireRecentSignIn(context.request);
    const after = await keepingAnAdministrator(scoped, before, () => updateUser(db, id, changes));
    if (after.status === 'locked')
      for (const hooks of hooksOf(scoped)) await hooks.afterLock?.(scoped, after);
    const detail = `${after.status}: ${after.roles.join(', ')}`;
    await logActivity(scoped, 'accounts.activity.rights_changed', id, { detail });
    await requireActorStill(scoped, id);
    const roles = after.roles.filter((role) => before.roles.includes(role));
    if (after.status === 'locked') await takeBack(scoped, id);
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

/** Whether a role beyond `user` comes into force, by being given or by an unlock. */
function grantsPower(before: User, after: User): boolean {
  const isUnlocked = before.status === 'locked' && after.status === 'active';
  return after.roles.some(
    (role) => role !== 'user' && (isUnlocked || !before.roles.includes(role)),
  );
}

/** What the user owns goes with them, by `on delete cascade`. */
export function deleteUser(services: Services | Context, id: string): Promise<void> {
  return withLockedUser(services, id, async (scoped, user) => {
    for (const hooks of hooksOf(scoped)) await hooks.beforeDelete?.(scoped, user);
    await keepingAnAdministrator(scoped, user, () =>
      scoped.db.query.execute('delete from users where id = :id', { id }, { slow: true }),
    );
    // In the log of whoever did it, as the user's own has gone with them.
    await logActivity(
      scoped,
      'accounts.activity.user_deleted',
      'user' in scoped ? scoped.user.id : null,
      { detail: id },
    );
    await forgetActor(scoped.db, id);
    await requireActorStill(scoped, id);
    await scoped.sessions.removeAll(id);
  });
}

export function endSignIns(services: Services | Context, id: string): Promise<void> {
  return withLockedUser(services, id, async (scoped) => {
    await logActivity(scoped, 'accounts.activity.sign_ins_ended', id);
    await takeBack(scoped, id);
  });
}

/**
 * Under the user's lock: ends their sessions, and all that a session can leave behind. After it,
 * someone who had the account for a while has nothing but the credentials that they know.
 */
export async function takeBack(
  scoped: Services | PublicContext,
  id: string,
  options?: { except?: string },
): Promise<void> {
  await revokeApiTokens(scoped.db, id);
  await dropLinks(scoped.db, id, ['change']);
  await forgetOtherBrowsers(scoped, id);
  for (const hooks of hooksOf(scoped)) await hooks.afterTakeBack?.(scoped, id);
  await revokeSignIns(scoped, id, options);
}

/** Under the user's lock. It also ends those that still owe their code. */
export async function revokeSignIns(
  services: Services,
  id: string,
  options?: { except?: string },
): Promise<void> {
  await dropHalfSignIns(services.db, id);
  for (const hooks of hooksOf(services)) await hooks.afterRevoke?.(services.db, id);
  await services.sessions.removeAll(id, options);
}

/** The lock on another user does not hold off a revocation of the administrator who is acting. */
async function requireActorStill(scoped: Services | Context, subjectId: string): Promise<void> {
  if ('request' in scoped && scoped.user.id !== subjectId)
    await checkAccessAgain(scoped.request, scoped);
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
