import { AuthUser } from '../../core/auth/session.ts';
import { requireCurrent } from '../../core/http/etag.ts';
import { invalidField } from '../../core/http/problem.ts';
import type { Context, Resolver } from '../../core/http/route.ts';
import { inTransaction } from '../../core/services.ts';
import { guessPassword } from './limits.ts';
import { dropLinks } from './mail-links.ts';
import { hashPassword } from './passwords.ts';
import { findByLogin, findUser, requireLockedUser, updateUser } from './repository.ts';
import { deleteUser } from './rights.ts';
import { type PasswordChange, type ProfileChanges, type StoredUser, User } from './schema.ts';

/** The caller's whole record. `context.user` holds only what the session knows. */
export const account: Resolver<User> = ({ db, user }) => findUser(db, user.id);

export function changeProfile(context: Context, changes: ProfileChanges): Promise<User> {
  return inTransaction(context, async ({ db, sessions, request, user }) => {
    requireCurrent(request, User.parse(await requireLockedUser(db, user.id)));
    const changed = await updateUser(db, user.id, changes);
    await sessions.updateUser(AuthUser.parse(changed));
    return changed;
  });
}

export async function changePassword(context: Context, change: PasswordChange): Promise<void> {
  const checked = await confirmPassword(context, 'currentPassword', change.currentPassword);
  const passwordHash = await hashPassword(change.newPassword);
  await inTransaction(context, async ({ db, sessions, request, user }) => {
    const stored = await requireLockedUser(db, user.id);
    if (stored.passwordHash !== checked.passwordHash) {
      throw invalidField('currentPassword', 'accounts.wrong_password');
    }
    await updateUser(db, user.id, { passwordHash, demo: false });
    await dropLinks(db, user.id, ['reset', 'change']);
    await sessions.removeAll(user.id, { except: request.auth?.session?.id });
  });
}

export async function deleteAccount(context: Context, password: string): Promise<void> {
  await confirmPassword(context, 'password', password);
  await deleteUser(context, context.user.id);
}

export async function confirmPassword(
  context: Context,
  field: string,
  password: string,
): Promise<StoredUser> {
  const { db, user } = context;
  const stored = await findByLogin(db, user.username);
  const right = await guessPassword(context, password, stored, user.username);
  if (stored?.id !== user.id || !right) throw invalidField(field, 'accounts.wrong_password');
  return stored;
}
