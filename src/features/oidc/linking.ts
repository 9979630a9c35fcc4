import type { Context, Responder } from '../../core/index.ts';
import { Problem, redirect } from '../../core/index.ts';
import { addWayIn, removeWayIn } from '../accounts/index.ts';
import type { Flow, Goal } from './flows.ts';
import { identify, type OidcContext } from './protocol.ts';
import { addIdentity, removeIdentity } from './repository.ts';

type LinkGoal = Extract<Goal, { kind: 'link' }>;

const METHOD = { method: 'oidc', label: 'oidc.an_identity' };

export function linkGoalOf({ user, request }: Context): LinkGoal {
  return { kind: 'link', userId: user.id, sessionId: request.auth?.session?.id };
}

/** Only for the very sign-in that began it. `addWayIn` sees that this has not ended meanwhile. */
export async function link(context: OidcContext, flow: Flow, goal: LinkGoal): Promise<Responder> {
  const { user, owner, request } = context;
  if (!owner || user?.id !== goal.userId || request.auth?.session?.id !== goal.sessionId)
    throw new Problem(403, 'oidc.sign_in_ended');
  const person = await identify(context, flow);
  await addWayIn({ ...context, user, owner }, METHOD, ({ db }) => addIdentity(db, user.id, person));
  return redirect('/account/oidc', 'oidc.linked');
}

export function unlink(context: Context, id: string): Promise<void> {
  return removeWayIn(context, METHOD, ({ db, user }) => removeIdentity(db, user.id, id));
}
