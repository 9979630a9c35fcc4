import type { Context, Resolver } from '../../../core/index.ts';
import { AuthUser, invalidField, requireCurrent } from '../../../core/index.ts';
import { requireRecentSignIn } from '../../../core/platform.ts';
import { logActivity } from '../activity/activity.ts';
import { forgetGuesses, guessPassword } from '../limits.ts';
import { dropLinks } from '../mail/links.ts';
import { isPasswordOf, storedPassword } from '../passwords/hashing.ts';
import { refuseWeakPassword } from '../passwords/weakness.ts';
import { type PasswordChange, type ProfileChanges, type StoredUser, User } from '../schema.ts';
import { announceWayIn, PASSWORD } from '../sign-in/methods.ts';
import { withLockedUser } from '../users/lock.ts';
import { findStoredUser, findUser, updateUser } from '../users/repository.ts';
import { deleteUser, takeBack } from '../users/rights.ts';

/** The caller's whole record. `context.user` holds only what the session knows. */
export const account: Resolver<User> = ({ db, user }) => findUser(db, user.id);

export function changeProfile(context: Context, changes: ProfileChanges): Promise<User> {
  return withLockedUser(context, context.user.id, async ({ db, sessions, request }, user) => {
    requireCurrent(request, User.parse(user));
    const changed = await updateUser(db, user.id, changes);
    await sessions.updateUser(AuthUser.parse(changed));
    return changed;
  });
}

export async function changePassword(context: Context, change: PasswordChange): Promise<void> {
  const whileConfirmed = await confirmPassword(context, 'currentPassword', change.currentPassword);
  const names = (await account(context)) ?? { ...context.user, email: '' };
  await refuseWeakPassword(context, 'newPassword', change.newPassword, names);
  const secret = await storedPassword(change.newPassword);
  await whileConfirmed(async (scoped, user) => {
    await updateUser(scoped.db, user.id, secret);
    await dropLinks(scoped.db, user.id, ['reset']);
    await logActivity(scoped, 'accounts.activity.password_changed', user.id);
    if (!user.passwordHash) await announceWayIn(scoped, user, PASSWORD);
    await forgetGuesses(scoped, user.id);
    await takeBack(scoped, user.id, { except: scoped.request.auth?.session?.id });
  });
}

export async function deleteAccount(context: Context, password: string): Promise<void> {
  const whileConfirmed = await confirmPassword(context, 'password', password);
  await whileConfirmed((scoped) => deleteUser(scoped, scoped.user.id));
}

/**
 * Checks the caller's password, or that one who has none signed in recently. Returns the way to make
 * a change for as long as that still holds.
 */
export async function confirmPassword(context: Context, field: string, password: string) {
  const wrong = () => invalidField(field, 'accounts.wrong_password');
  const checked = await findStoredUser(context.db, context.user.id);
  if (!checked) throw wrong();
  const isRight = () => isPasswordOf(password, checked.passwordHash);
  if (!checked.passwordHash) requireRecentSignIn(context.request);
  else if (!password) throw invalidField(field, 'core.invalid.required');
  else if (!(await guessPassword(context, { userId: checked.id }, isRight))) {
    await logActivity(context, 'accounts.activity.confirmation_failed', checked.id);
    throw wrong();
  }
  return <T>(change: (scoped: Context, user: StoredUser) => Promise<T>): Promise<T> =>
    withLockedUser(context, checked.id, (scoped, user) => {
      if (user.passwordHash !== checked.passwordHash) throw wrong();
      return change(scoped, user);
    });
}
