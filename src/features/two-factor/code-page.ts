import { type PublicContext, page, type Route, redirect, view } from '../../core/index.ts';
import { findHalfSignIn, finishSignIn, Next } from '../accounts/index.ts';
import { statusOf } from './factor.ts';
import { TypedCode } from './schema.ts';

/** The status of the user whose code this browser owes. */
async function owed(context: PublicContext) {
  const half = await findHalfSignIn(context);
  return half ? statusOf(context, half.userId) : false;
}

function loginPath({ request, user }: PublicContext): string {
  const { next } = Next.parse(request.query);
  return `/login?${new URLSearchParams({ ...(user && { again: 'true' }), next })}`;
}

export const codePage: Route[] = [
  page('GET', '/login/code', {
    public: true,
    resolve: { owed, loginPath },
    handler: ({ owed, loginPath }) =>
      owed ? view('two-factor/_code', { owed, loginPath }) : redirect(loginPath),
  }),

  page('POST', '/login/code', {
    public: true,
    setsCookie: true,
    form: 'two-factor/_code',
    resolve: { owed, loginPath },
    query: Next,
    body: TypedCode,
    handler: async (context) =>
      redirect(await finishSignIn(context, context.body.code, context.query.next)),
  }),
];
