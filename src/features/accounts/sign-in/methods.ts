import type { Context, PublicContext } from '../../../core/index.ts';
import { Problem } from '../../../core/index.ts';
import { logActivity } from '../activity/activity.ts';
import { hooksOf } from '../hooks.ts';
import { mailNotice } from '../mail/mails.ts';
import type { StoredUser } from '../schema.ts';
import { withLockedUser } from '../users/lock.ts';
import { dropHalfSignIns } from './half-sign-ins.ts';

/** `method` is its name in the log, and `label` the key of a text that names it in a sentence. */
export interface Method {
  method: string;
  label: string;
}

export const PASSWORD: Method = { method: 'password', label: 'accounts.a_password' };

/** Stores a new way in under the user's lock, logs it, and tells the user by mail. */
export function addWayIn<T>(
  context: Context,
  method: Method,
  store: (scoped: Context) => Promise<T>,
): Promise<T> {
  return withLockedUser(context, context.user.id, async (scoped, user) => {
    // On a public route, such as a provider's callback, a sign-in that has ended is no error yet.
    if (!scoped.request.auth) throw new Problem(401, 'core.unauthenticated');
    const stored = await store(scoped);
    await announceWayIn(scoped, user, method);
    return stored;
  });
}

export async function announceWayIn(
  scoped: PublicContext,
  user: StoredUser,
  { method, label }: Method,
): Promise<void> {
  await logActivity(scoped, 'accounts.activity.way_in_added', user.id, { detail: method });
  await mailNotice(scoped, user, 'accounts.mail.way_in', { what: label });
}

/** Undoes the removal, with a 409, if the user would have no way in left. */
export function removeWayIn(
  context: Context,
  { method }: Method,
  remove: (scoped: Context) => Promise<unknown>,
): Promise<void> {
  return withLockedUser(context, context.user.id, async (scoped, user) => {
    await remove(scoped);
    let left = user.passwordHash ? 1 : 0;
    for (const { wayIn } of hooksOf(scoped)) left += (await wayIn?.count(scoped, user.id)) ?? 0;
    if (left === 0) throw new Problem(409, 'accounts.last_way_in');
    await dropHalfSignIns(scoped.db, user.id);
    await logActivity(scoped, 'accounts.activity.way_in_removed', user.id, { detail: method });
  });
}
