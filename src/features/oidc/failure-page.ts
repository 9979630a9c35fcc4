import type { Responder } from '../../core/index.ts';
import { Problem, view } from '../../core/index.ts';
import { setProblemHeaders } from '../../core/platform.ts';
import { reasonOf } from './failures.ts';
import type { Goal } from './flows.ts';
import type { OidcContext } from './protocol.ts';

/** Shows why a step has failed, with the way back to where it began. */
export async function orFailurePage(
  { provider: { name }, request, reply, t }: OidcContext,
  goal: Goal | undefined,
  step: () => Promise<Responder>,
): Promise<Responder> {
  try {
    return await step();
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const { cause, faults, values } = error.details;
    if (cause) request.log.error({ reason: reasonOf(cause) }, error.code);
    setProblemHeaders(reply, error);
    return view('oidc/_failed', {
      name,
      isLink: goal?.kind === 'link',
      message: t(faults?.[0]?.key ?? error.key, { ...values, name }),
      back: wayBack(goal, error),
    });
  }
}

function wayBack(goal: Goal | undefined, { code }: Problem): string {
  if (!goal) return '/login';
  if (goal.kind === 'link') return '/account/oidc';
  const next = code === 'email_taken' && goal.next === '/' ? '/account/oidc' : goal.next;
  return `/login?${new URLSearchParams({ ...(goal.kind === 'confirm' && { again: 'true' }), next })}`;
}
