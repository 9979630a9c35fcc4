import type { Context, Database, PublicContext } from '../../../core/index.ts';
import { inTransaction, invalidField, Problem, type Services } from '../../../core/index.ts';
import type { Config } from '../../../core/platform.ts';
import { canonicalEmail, checkAccessAgain, requireRecentSignIn } from '../../../core/platform.ts';
import { logActivity } from '../activity/activity.ts';
import { findInvitation, hooksOf, type OpenInvitation } from '../hooks.ts';
import { spendRegistration } from '../limits.ts';
import { mailLink } from '../mail/mails.ts';
import { storedPassword } from '../passwords/hashing.ts';
import { refuseWeakPassword } from '../passwords/weakness.ts';
import type { NewUser, Registration, User } from '../schema.ts';
import { createUser, type UserRow } from './repository.ts';

const deadInvitation = () => invalidField('invitation', 'accounts.dead_invitation');

/** For someone who makes their own account with a password. */
export async function register(
  context: PublicContext,
  { password, invitation, ...profile }: Registration,
): Promise<{ user: User; invitation: OpenInvitation | null }> {
  requireRegistration(context, { isInvited: Boolean(invitation) });
  // Before anything is counted, so that finding a good password uses up no limit.
  await refuseWeakPassword(context, 'password', password, profile);
  return openAccount(context, profile, invitation, { password });
}

interface SignInMethod {
  password?: string;
  /** An identity provider knows this person, which is enough for REGISTRATION=provider. */
  isFromProvider?: boolean;
  alsoStore?(db: Database, user: User): Promise<unknown>;
}

/**
 * Every way to get an account for oneself ends here. With an invitation, there is an account only if
 * that was accepted too. A feature stores its own sign-in method by `alsoStore`.
 */
export async function openAccount(
  context: PublicContext,
  profile: Pick<UserRow, 'name' | 'email' | 'username' | 'emailVerified'>,
  token: string | undefined,
  { password, isFromProvider, alsoStore }: SignInMethod,
): Promise<{ user: User; invitation: OpenInvitation | null }> {
  requireRegistration(context, { isInvited: Boolean(token), isFromProvider });
  const refund = await spendRegistration(context, profile.email);
  try {
    const invitation = token ? await requireInvitation(context, token, profile.email) : null;
    const secret = password ? await storedPassword(password) : { passwordHash: '' };
    return await inTransaction(context, async (scoped) => {
      const user = await createUser(scoped.db, { ...profile, ...secret });
      await alsoStore?.(scoped.db, user);
      const asUser = { ...scoped, user };
      await logActivity(asUser, 'accounts.activity.account_created', user.id);
      if (invitation && !(await invitation.accept(asUser, user))) throw deadInvitation();
      if (!user.emailVerified) await mailLink(scoped, 'verify', user.email);
      return { user, invitation };
    });
  } catch (error) {
    if (error instanceof Problem && error.code !== 'email_taken') await refund();
    throw error;
  }
}

export function registrationOf(services: Services): NonNullable<Config['REGISTRATION']> {
  const defaults = hooksOf(services).map((hooks) => hooks.defaultRegistration?.(services));
  return services.config.REGISTRATION ?? defaults.find(Boolean) ?? 'open';
}

export function requireRegistration(
  services: Services,
  { isInvited, isFromProvider }: { isInvited: boolean; isFromProvider?: boolean },
): void {
  const isAllowed = { open: true, provider: isFromProvider, invite: isInvited, closed: false };
  if (!isAllowed[registrationOf(services)]) throw new Problem(403, 'accounts.registration_closed');
}

/** For an administrator, whatever REGISTRATION says. Without a password, a link to set one is mailed. */
export async function addUser(context: Context, { password, ...profile }: NewUser): Promise<User> {
  if (profile.roles?.some((role) => role !== 'user')) requireRecentSignIn(context.request);
  if (password) await refuseWeakPassword(context, 'password', password, profile);
  else if (!context.mailer.available) throw invalidField('password', 'accounts.password_needed');
  const secret = password ? await storedPassword(password) : { passwordHash: '' };
  return inTransaction(context, async (scoped) => {
    const user = await createUser(scoped.db, { ...profile, ...secret });
    const detail = user.roles.join(', ');
    await logActivity(scoped, 'accounts.activity.account_created', user.id, { detail });
    await mailLink(scoped, password ? 'verify' : 'welcome', user.email);
    await checkAccessAgain(scoped.request, scoped);
    return user;
  });
}

async function requireInvitation(
  context: PublicContext,
  token: string,
  email: string,
): Promise<OpenInvitation> {
  const invitation = await findInvitation(context, token);
  if (!invitation) throw deadInvitation();
  if (canonicalEmail(invitation.email) !== email)
    throw invalidField('email', 'accounts.not_the_invited_address');
  return invitation;
}
