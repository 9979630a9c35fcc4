import type { Database, PublicContext } from '../../../core/index.ts';
import { AuthUser, inTransaction, Problem } from '../../../core/index.ts';
import type { Awaitable } from '../../../core/platform.ts';
import { newSession, type Session } from '../../../core/platform.ts';
import { FAILED, logActivity } from '../activity/activity.ts';
import { guessFromAddress } from '../limits.ts';
import type { StoredUser } from '../schema.ts';
import { lockUser } from '../users/repository.ts';
import { beginHalfSignIn } from './half-sign-ins.ts';
import { acceptsCode, hasSecondFactor, secondFactorRequired, wrongCode } from './second-factor.ts';

/** Who someone says that they are, and how to tell. Each way in makes one. */
export interface Claim {
  /** For the activity log, such as `password`. */
  method: string;
  /** Null where it names no account. It is read after `check`, which may settle it. */
  userId: string | null;
  /** The proof itself. It may be slow, so it holds no lock. */
  check(): Awaitable<boolean>;
  /** Under the user's lock: whether the credential is still theirs. It may use something up. */
  holds(db: Database, user: StoredUser): Awaitable<boolean>;
  /** Its guesses are limited apart, so those of others on the same network do not hold it up. */
  hasOwnLimit?: boolean;
  /** Counts as both factors. */
  isMultiFactor?: boolean;
  /** Where the proof is older than this request. The sign-in is recent only while the proof is. */
  provedAt?: Date;
  /** The answer to every kind of failure. */
  refusal: Problem;
}

export interface Attempt {
  remember: boolean;
  code?: string;
  /** Where a code is owed and not given, begins a half sign-in. Otherwise that is a 401. */
  canAskForCode?: boolean;
  /** On "Confirm that it is you": the user who is signed in. Nobody else's proof will do. */
  confirming?: string;
}

/** Every way in ends here. Null is a half sign-in. */
export async function signIn(
  context: PublicContext,
  claim: Claim,
  attempt: Attempt & { canAskForCode: true },
): Promise<Session | null>;
export async function signIn(
  context: PublicContext,
  claim: Claim,
  attempt: Omit<Attempt, 'canAskForCode'>,
): Promise<Session>;
export async function signIn(
  context: PublicContext,
  claim: Claim,
  attempt: Attempt,
): Promise<Session | null> {
  const { method, refusal, check, hasOwnLimit } = claim;
  try {
    const isProved = await (hasOwnLimit ? check() : guessFromAddress(context, check));
    const { userId } = claim;
    if (!isProved || !userId || userId !== (attempt.confirming ?? userId)) throw refusal;
    return await inTransaction(context, async (scoped) => {
      // Read only now, as the user may have changed while the proof was being checked.
      const user = await lockUser(scoped.db, userId);
      const mayEnter = user?.status === 'active' && (scoped.config.DEMO || !user.demo);
      if (!mayEnter || !(await claim.holds(scoped.db, user))) throw refusal;
      return admit(scoped, user, claim, attempt);
    });
  } catch (error) {
    const isWrongCode = error instanceof Problem && error.key === wrongCode().key;
    if (error === refusal || isWrongCode) {
      const detail = isWrongCode ? `${method}, wrong code` : method;
      await logActivity(context, FAILED, claim.userId, { detail, actorId: null });
    }
    throw error;
  }
}

async function admit(
  scoped: PublicContext,
  user: StoredUser,
  { method, isMultiFactor, provedAt }: Claim,
  { remember, code, canAskForCode }: Attempt,
): Promise<Session | null> {
  const owesCode = !isMultiFactor && (await hasSecondFactor(scoped, user.id));
  if (owesCode && !code) {
    scoped.request.log.info({ userId: user.id, method }, 'code asked for');
    if (!canAskForCode) throw secondFactorRequired();
    await beginHalfSignIn(scoped, { userId: user.id, method, remember });
    return null;
  }
  if (owesCode && code && !(await acceptsCode(scoped, user.id, code))) throw wrongCode();

  const detail = owesCode ? `${method} + code` : method;
  await logActivity(scoped, 'accounts.activity.signed_in', user.id, { detail, actorId: user.id });
  const session = newSession(AuthUser.parse(user), remember, scoped.request.headers['user-agent']);
  await scoped.sessions.add({ ...session, provedAt });
  return session;
}
