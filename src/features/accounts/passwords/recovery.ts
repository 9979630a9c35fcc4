import { setTimeout as sleep } from 'node:timers/promises';
import type { Database, PublicContext } from '../../../core/index.ts';
import { inTransaction } from '../../../core/index.ts';
import { logActivity } from '../activity/activity.ts';
import { forgetGuesses, spendMail } from '../limits.ts';
import { deadLink, dropLinks, findLink, redeemLink } from '../mail/links.ts';
import { mailLink } from '../mail/mails.ts';
import type { PasswordReset, StoredUser } from '../schema.ts';
import {
  forgetCredentials,
  forgetSignInMethods,
  outcomeOfReset,
  unconfirmedUntil,
} from '../sign-in/credentials.ts';
import { announceWayIn, PASSWORD } from '../sign-in/methods.ts';
import { findAllByLogin, findStoredUser, updateUser } from '../users/repository.ts';
import { takeBack } from '../users/rights.ts';
import { storedPassword } from './hashing.ts';
import { refuseWeakPassword } from './weakness.ts';

const PAUSE_MS = 200;

/** Does the same, and takes as long, whether or not the address is known. */
export async function requestReset(context: PublicContext, email: string): Promise<void> {
  await spendMail(context, 'reset', email);
  // The pause hides the little that differs.
  await Promise.all([
    inTransaction(context, async (scoped) => {
      const stored = (await findAllByLogin(scoped.db, email)).map((user) => user.email);
      for (const each of stored.length ? stored : [email]) await mailLink(scoped, 'reset', each);
    }),
    sleep(PAUSE_MS),
  ]);
}

export async function holderOfLink(db: Database, token: string): Promise<StoredUser | null> {
  const link = await findLink(db, token, ['reset']);
  return link && findStoredUser(db, link.ownerId);
}

/** Takes the account back. It signs nobody in, so a second factor is still asked for. */
export async function resetPassword(
  context: PublicContext,
  { token, password, removeSignInMethods }: PasswordReset,
): Promise<void> {
  // Before the slow hash, which a made-up token should not get to cost us.
  const holder = await holderOfLink(context.db, token);
  if (!holder) throw deadLink();
  await refuseWeakPassword(context, 'password', password, holder);
  const secret = await storedPassword(password);
  await inTransaction(context, async (scoped) => {
    const { db } = scoped;
    const { user } = await redeemLink(db, token, ['reset']);
    await updateUser(db, user.id, { ...secret, emailVerified: true, unconfirmedUntil: null });
    await dropLinks(db, user.id, ['verify']);
    await removeCredentials(scoped, user, removeSignInMethods);
    const entry = { detail: 'reset link', actorId: user.id };
    await logActivity(scoped, 'accounts.activity.password_changed', user.id, entry);
    // Not for a user whom an administrator made, and who has only now got their first way in.
    if (!user.passwordHash && user.emailVerified)
      await announceWayIn({ ...scoped, user }, user, PASSWORD);
    await forgetGuesses(scoped, user.id);
    await takeBack(scoped, user.id);
  });
}

async function removeCredentials(scoped: PublicContext, user: StoredUser, allMethods: boolean) {
  const { removed, kept } = await outcomeOfReset(scoped, user);
  const until = unconfirmedUntil(user);
  if (until) await forgetCredentials(scoped, user.id, until);
  if (allMethods) await forgetSignInMethods(scoped, user.id);
  if (removed.length > 0 || (allMethods && kept.length > 0))
    await logActivity(scoped, 'accounts.activity.credentials_removed', user.id, {
      actorId: user.id,
    });
}
