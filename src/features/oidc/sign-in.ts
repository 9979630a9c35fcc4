import type { PublicContext, Responder } from '../../core/index.ts';
import { Problem, redirect } from '../../core/index.ts';
import { type Claim, findInvitation, openAccount, signInBrowser } from '../accounts/index.ts';
import { UNTRUSTED } from './failures.ts';
import type { Flow, Goal } from './flows.ts';
import { identify, type OidcContext, type Person } from './protocol.ts';
import { addIdentity, findHolder } from './repository.ts';

type SignInGoal = Exclude<Goal, { kind: 'link' }>;

interface Arrival {
  person: Person;
  userId: string;
  next: string;
  flash?: string;
}

// What `openAccount` refuses, in words for someone who has filled in no form.
const REFUSALS: Record<string, string> = {
  email_taken: 'oidc.email_taken',
  registration_closed: 'oidc.registration_closed',
};

/** Someone who is signed in comes to prove themselves anew. */
export async function goalOf(context: PublicContext, next: string): Promise<SignInGoal> {
  if (context.user) return { kind: 'confirm', next, userId: context.user.id };
  // On the way to an invitation's page, whoever has no account yet may get one by that invitation.
  const token = new URL(next, context.config.origin).searchParams.get('token');
  const isInvited = token && (await findInvitation(context, token))?.page === next;
  return { kind: 'enter', next, invitation: isInvited ? token : undefined };
}

export async function signInPerson(
  context: OidcContext,
  flow: Flow,
  goal: SignInGoal,
): Promise<Responder> {
  const { person, userId, next, flash } = await identify(context, flow)
    .then((person) => arrive(context, person, goal))
    .catch((error) => refuse(context, error));
  const claim: Claim = {
    method: 'oidc',
    userId,
    provedAt: person.provedAt,
    check: () => true,
    holds: async (db) => (await findHolder(db, person)) === userId,
    refusal: new Problem(403, 'oidc.account_refused'),
  };
  const remember = goal.kind === 'confirm' && Boolean(context.request.auth?.session?.remember);
  return redirect(await signInBrowser(context, claim, { remember, next }), flash);
}

/** A failure is a claim that names nobody, so that it is logged like any other. */
export async function refuse(context: PublicContext, refusal: unknown): Promise<never> {
  if (refusal instanceof Problem) {
    // Only a false answer is a guess. An outage must not use up an office's tries at a password.
    const check = () => refusal.key !== UNTRUSTED;
    const claim: Claim = { method: 'oidc', userId: null, check, holds: () => false, refusal };
    await signInBrowser(context, claim, { remember: false, next: '/' });
  }
  throw refusal;
}

async function arrive(context: OidcContext, person: Person, goal: SignInGoal): Promise<Arrival> {
  const userId = await findHolder(context.db, person);
  if (goal.kind === 'confirm' && userId !== goal.userId) throw new Problem(403, 'oidc.not_yours');
  if (userId) return { person, userId, next: goal.next };
  try {
    return await register(context, person, goal);
  } catch (error) {
    // Another tab may have made the account meanwhile.
    if (await findHolder(context.db, person)) return arrive(context, person, goal);
    const key = error instanceof Problem && REFUSALS[error.code];
    throw key ? new Problem(error.status, key) : error;
  }
}

async function register(context: OidcContext, person: Person, goal: SignInGoal): Promise<Arrival> {
  if (!person.profile) throw new Problem(422, 'oidc.no_address');
  const token = goal.kind === 'enter' ? goal.invitation : undefined;
  const { user, invitation } = await openAccount(context, person.profile, token, {
    isFromProvider: true,
    alsoStore: (db, { id }) => addIdentity(db, id, person),
  });
  const next = invitation?.destination ?? goal.next;
  return { person, userId: user.id, next, flash: 'accounts.registered' };
}
