import type { PublicContext, Services } from '../../core/index.ts';
import { type Limit, networkOf, Problem, spendAttempt } from '../../core/index.ts';
import type { Awaitable } from '../../core/platform.ts';
import { canonicalEmail, forgetAttempts, limitFailures } from '../../core/platform.ts';
import type { Purpose } from './mail/links.ts';
import { knownBrowserOf } from './sign-in/known-browsers.ts';

const GUESSES_BY_ACCOUNT: Limit = { name: 'guess-account', attempts: 10, minutes: 15 };
const GUESSES_BY_OWNER: Limit = { name: 'guess-owner', attempts: 10, minutes: 15 };
const GUESSES_BY_BROWSER: Limit = { name: 'guess-browser', attempts: 10, minutes: 15 };
const GUESSES_BY_ADDRESS: Limit = { name: 'guess-address', attempts: 30, minutes: 15 };
const CODES: Limit = { name: 'guess-code', attempts: 10, minutes: 15 };
const CODES_BY_DAY: Limit = { name: 'guess-code-day', attempts: 40, minutes: 24 * 60 };
const REGISTRATIONS_BY_EMAIL: Limit = { name: 'register-email', attempts: 5, minutes: 60 };
const REGISTRATIONS_BY_ADDRESS: Limit = { name: 'register-address', attempts: 20, minutes: 60 };

const MAILS_BY_RECIPIENT: Limit = { name: 'mail-recipient', attempts: 5, minutes: 60 };
const MAILS_BY_ADDRESS: Limit = { name: 'mail-address', attempts: 20, minutes: 60 };

type Check = () => Awaitable<boolean>;

/** Every sign-in method counts here, but for a password from a browser that its user is known to use. */
export function guessFromAddress(context: PublicContext, check: Check): Promise<boolean> {
  return limitFailures(context, GUESSES_BY_ADDRESS, networkOf(context.request), check);
}

/** A user who is signed in, or in a known browser, has a count that no stranger can use up. */
export function guessPassword(
  context: PublicContext,
  { userId, login = '', browser }: { userId?: string; login?: string; browser?: string | null },
  check: Check,
): Promise<boolean> {
  if (browser) return limitFailures(context, GUESSES_BY_BROWSER, browser, check);
  const isOwner = userId && userId === context.user?.id && !context.request.auth?.scope;
  const limit = isOwner ? GUESSES_BY_OWNER : GUESSES_BY_ACCOUNT;
  return limitFailures(context, limit, userId ?? canonicalEmail(login), check);
}

/** A new password does not clear these, or whoever reads the user's mail could guess on and on. */
export function guessCode(services: Services, userId: string, check: Check): Promise<boolean> {
  return limitFailures(services, CODES_BY_DAY, userId, () =>
    limitFailures(services, CODES, userId, check),
  );
}

/** Guesses at a password say nothing of the one that replaces it. */
export async function forgetGuesses(context: PublicContext, userId: string): Promise<void> {
  await forgetAttempts(context, GUESSES_BY_ACCOUNT, userId);
  await forgetAttempts(context, GUESSES_BY_OWNER, userId);
  const browser = await knownBrowserOf(context, userId);
  if (browser) await forgetAttempts(context, GUESSES_BY_BROWSER, browser);
}

/** Returns the way to take back the count of the address, for a refusal that was not about it. */
export async function spendRegistration(context: PublicContext, email: string) {
  await spendAttempt(context, REGISTRATIONS_BY_ADDRESS, networkOf(context.request));
  return spendAttempt(context, REGISTRATIONS_BY_EMAIL, email);
}

/** Answers 503 where there is no mail, and keeps anyone from flooding an inbox. */
export async function spendMail(
  context: PublicContext,
  purpose: Purpose,
  email: string,
): Promise<void> {
  if (!context.mailer.available)
    throw new Problem(503, 'accounts.mail_unavailable', { retryAfter: 3600 });
  await spendAttempt(context, MAILS_BY_ADDRESS, networkOf(context.request));
  // By purpose, or a stranger who asks for one kind of link could use up the owner's resets.
  await spendAttempt(context, MAILS_BY_RECIPIENT, `${purpose} ${email}`);
}
