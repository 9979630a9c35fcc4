import type { PublicContext } from '../../../core/index.ts';
import { Problem } from '../../../core/index.ts';
import type { Session } from '../../../core/platform.ts';
import { clearCookie, setSessionCookie } from '../../../core/platform.ts';
import { findHalfSignIn, HALF_COOKIE, useHalfSignIn } from './half-sign-ins.ts';
import { rememberBrowser } from './known-browsers.ts';
import { landingOf } from './landing.ts';
import { type Claim, signIn } from './sign-in.ts';

/** Returns the path to go on to: `next`, or the page that asks for the code. */
export async function signInBrowser(
  context: PublicContext,
  claim: Claim,
  { remember, next }: { remember: boolean; next: string },
): Promise<string> {
  const isAgain = Object(context.request.query).again === 'true';
  const confirming = isAgain ? context.user?.id : undefined;
  const session = await signIn(context, claim, { remember, canAskForCode: true, confirming });
  if (!session) return `/login/code?${new URLSearchParams({ next })}`;
  await keepInBrowser(context, session);
  return landingOf(context, session.user.id, next);
}

/** Turns this browser's half sign-in into a whole one, and returns the path to go on to. A wrong code leaves it as it was. */
export async function finishSignIn(
  context: PublicContext,
  code: string,
  next = '/',
): Promise<string> {
  const half = await findHalfSignIn(context);
  const refusal = new Problem(401, 'accounts.sign_in_expired');
  if (!half) throw refusal;
  const claim: Claim = {
    ...half,
    refusal,
    // Codes have a limit of their own, and the first factor has passed the network's.
    hasOwnLimit: true,
    check: () => true,
    holds: (db) => useHalfSignIn(db, half),
  };
  await keepInBrowser(context, await signIn(context, claim, { remember: half.remember, code }));
  clearCookie(context.reply, HALF_COOKIE);
  return landingOf(context, half.userId, next);
}

export async function keepInBrowser(context: PublicContext, session: Session): Promise<void> {
  // The cookie is about to be replaced, and nobody could sign out of its session afterwards.
  if (context.request.auth?.via === 'cookie') await signOut(context);
  setSessionCookie(context.reply, session);
  await rememberBrowser(context, session.user.id);
}

export async function signOut({ request, reply, sessions }: PublicContext): Promise<void> {
  const { session, via } = request.auth ?? {};
  if (session) await sessions.remove(session.user.id, session.id);
  if (via === 'cookie') clearCookie(reply, 'session');
}
