// Where a form goes that was refused before its page could be shown again. What was typed is never lost.
import type { FastifyReply } from 'fastify';
import { SIGN_IN_AGAIN } from '../auth/auth-request.ts';
import { isSameOrigin } from '../auth/csrf.ts';
import { Problem } from '../http/problem.ts';
import { problemBody, summaryOf } from '../http/problem-body.ts';
import { inQueue } from '../http/queues.ts';
import type { PublicContext } from '../http/route.ts';
import { ownPath, pathOf, referringPath } from '../http/urls.ts';
import { errorPage } from '../pages/page.ts';
import { type Limit, spendAttempt } from '../rate-limit.ts';
import { hasUnreadForm, readForm } from './body.ts';
import { keepDraft } from './drafts.ts';
import { refused, repeatRedirect } from './once.ts';
import { type FormToken, formTokenOf, typedIn } from './token.ts';

// A token outlives its session, so whoever has one could otherwise store drafts without end.
const DRAFTS: Limit = { name: 'draft', attempts: 100, minutes: 60 };

/** Answers a browser with the sign-in page, the page that it came from, or an error page. */
export async function refusePage(context: PublicContext, problem: Problem): Promise<FastifyReply> {
  const { request, reply, user } = context;
  const token = await tokenOfRefused(context);
  const mustSignIn = problem.status === 401 || problem.key === SIGN_IN_AGAIN;
  const from = request.method === 'GET' ? ownPath(request) : referringPath(request);
  refused.add(reply);

  if (mustSignIn) {
    if (token && !user && (await repeatRedirect(reply, token))) return reply;
    const page = from ?? (token && request.routeOptions.config.form && ownPath(request));
    const next = (page && token && (await withDraft(context, token, page))) || page;
    const query = new URLSearchParams({
      ...(user && { again: 'true', next: '/account' }),
      ...(next && { next }),
    });
    return reply.redirect(query.size ? `/login?${query}` : '/login', 303);
  }

  const isOwn = token !== null && token.userId === (user?.id ?? '');
  if (isOwn && from && [409, 412, 422].includes(problem.status)) {
    const back = await withDraft(context, token, from, problem);
    if (back) return reply.redirect(back, 303);
  }
  return errorPage(problem, isOwn ? typedIn(request, token) : {})(context);
}

/** Access is checked before a body is read, so a refused form may not have been. */
async function tokenOfRefused({ request, reply }: PublicContext): Promise<FormToken | null> {
  if (request.method !== 'POST' || !isSameOrigin(request)) return null;
  if (hasUnreadForm(request))
    await inQueue(reply, request.server.queues.bodies, () => readForm(request)).catch(() => {});
  return formTokenOf(request);
}

/** The way back to a page, with the form as it was typed. Null where that cannot be kept. */
async function withDraft(context: PublicContext, token: FormToken, page: string, why?: Problem) {
  const { request, db, t } = context;
  const values = typedIn(request, token);
  if (!token.userId || (!why && Object.keys(values).length === 0)) return null;
  const problem = why && {
    code: why.code,
    summary: summaryOf(problemBody(why, t)),
    action: pathOf(request),
  };
  try {
    await spendAttempt(context, DRAFTS, token.userId);
    return await keepDraft(db, token.userId, page, { values, problem });
  } catch (error) {
    if (error instanceof Problem) return null;
    throw error;
  }
}
