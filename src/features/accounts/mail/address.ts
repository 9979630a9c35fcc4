import type { Context, PublicContext } from '../../../core/index.ts';
import { AuthUser, inTransaction } from '../../../core/index.ts';
import { confirmPassword } from '../account/account.ts';
import { logActivity } from '../activity/activity.ts';
import { spendMail } from '../limits.ts';
import type { EmailChange, User } from '../schema.ts';
import { requireFreeEmail, updateUser } from '../users/repository.ts';
import { dropLinks, redeemLink } from './links.ts';
import { mailLink, mailNotice } from './mails.ts';

export async function resendVerification(context: Context, account: User): Promise<void> {
  await spendMail(context, 'verify', account.email);
  await inTransaction(context, (scoped) => mailLink(scoped, 'verify', account.email));
}

/** The address stays as it is until the link that goes to the new one is opened. */
export async function requestEmailChange(
  context: Context,
  { email, password }: EmailChange,
): Promise<void> {
  const whileConfirmed = await confirmPassword(context, 'password', password);
  await spendMail(context, 'change', email);
  await whileConfirmed(async (scoped, user) => {
    await requireFreeEmail(scoped.db, email);
    await mailLink(scoped, 'change', user.email, email);
  });
}

/** Verifies the account's address, or puts the new one in its place and tells the old one. */
export function confirmEmail(context: PublicContext, token: string): Promise<void> {
  return inTransaction(context, async (scoped) => {
    const { db, sessions } = scoped;
    const { user, email } = await redeemLink(db, token, ['verify', 'change']);
    const isNew = email !== user.email;
    if (isNew) {
      await requireFreeEmail(db, email);
      await dropLinks(db, user.id, ['reset', 'verify']);
      await mailNotice(scoped, user, 'accounts.mail.changed', { email });
      await logActivity(scoped, 'accounts.activity.email_changed', user.id, { actorId: user.id });
    }
    // Anyone can have a link sent to an address. Its holder opens it, and need not be the same person.
    const isInDoubt = !user.emailVerified || (isNew && scoped.user?.id !== user.id);
    const confirmed = await updateUser(db, user.id, {
      emailVerified: true,
      ...(isNew && { email, canonicalEmail: null }),
      ...(isInDoubt && { unconfirmedUntil: new Date() }),
    });
    await sessions.updateUser(AuthUser.parse(confirmed));
  });
}
