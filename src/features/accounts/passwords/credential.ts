import type { PublicContext } from '../../../core/index.ts';
import { Problem } from '../../../core/index.ts';
import { guessPassword } from '../limits.ts';
import { type Credentials, isDemoPassword, type StoredUser } from '../schema.ts';
import { knownBrowserOf } from '../sign-in/known-browsers.ts';
import type { Claim } from '../sign-in/sign-in.ts';
import { withLockedUser } from '../users/lock.ts';
import { findAllByLogin, updateUser } from '../users/repository.ts';
import { takeBack } from '../users/rights.ts';
import { isPasswordOf } from './hashing.ts';

export async function passwordClaim(
  context: PublicContext,
  { username, password }: Pick<Credentials, 'username' | 'password'>,
): Promise<Claim> {
  const accounts = await findAllByLogin(context.db, username);
  let [account] = accounts;
  let browser: string | null = null;
  for (const { id } of accounts) browser ??= await knownBrowserOf(context, id);

  // Where stored accounts share an address, the password tells which one is meant.
  async function opensOne(): Promise<boolean> {
    for (const each of accounts.length ? accounts : [undefined]) {
      if (!(await isPasswordOf(password, each?.passwordHash)) || !each) continue;
      account = each;
      if (isDemoPassword(password) && !each.demo) await markAsDemo(context, each);
      return true;
    }
    return false;
  }

  return {
    method: 'password',
    get userId() {
      return account?.id ?? null;
    },
    hasOwnLimit: browser !== null,
    check: () =>
      guessPassword(context, { userId: account?.id, login: username, browser }, opensOne),
    holds: (_db, user) => user.passwordHash === account?.passwordHash,
    refusal: new Problem(401, 'accounts.wrong_credentials'),
  };
}

/** Formats 1 and 2 did not mark a short password, and only its use shows one. */
function markAsDemo({ request }: PublicContext, { id, passwordHash }: StoredUser): Promise<void> {
  return withLockedUser(request.server.services, id, async (scoped, user) => {
    if (user.passwordHash !== passwordHash) return;
    await updateUser(scoped.db, id, { demo: true });
    if (!scoped.config.DEMO) await takeBack(scoped, id);
  });
}
