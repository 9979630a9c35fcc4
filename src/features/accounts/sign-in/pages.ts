import { z } from 'zod';
import type { ModelHandler } from '../../../core/index.ts';
import {
  checkbox,
  type PublicContext,
  page,
  type Route,
  redirect,
  view,
} from '../../../core/index.ts';
import { localPath } from '../../../core/platform.ts';
import { findInvitation, type OpenInvitation } from '../hooks.ts';
import { passwordClaim } from '../passwords/credential.ts';
import { Credentials, Registration } from '../schema.ts';
import { register, registrationOf, requireRegistration } from '../users/registration.ts';
import { signInBrowser, signOut } from './browser.ts';

/** Where to go after signing in. It is always a path on this site. */
export const Next = z.object({ next: z.string().optional().catch(undefined).transform(localPath) });

export const registrationModel: ModelHandler = {
  match: /^\/(login)?$/,
  handler(model, context) {
    model.registrationOpen = registrationOf(context) === 'open';
  },
};

const Invited = z.object({ invitation: z.string().catch('') });

/** The invitation that `?invitation=` names, if it is still open. */
async function invited(
  context: PublicContext,
): Promise<{ token: string; open: OpenInvitation | null }> {
  const { invitation: token } = Invited.parse(context.request.query);
  return { token, open: token ? await findInvitation(context, token) : null };
}

export const signInPages: Route[] = [
  page('GET', '/login', {
    sitemap: { changefreq: 'yearly', priority: 0.3 },
    public: true,
    query: Next.extend({ again: z.literal('true').optional().catch(undefined) }),
    handler({ user, query, request }) {
      if (!user) return view('login');
      const values = { username: user.username, rememberMe: request.auth?.session?.remember };
      return query.again ? view('login', { form: { values } }) : redirect(query.next);
    },
  }),

  page('POST', '/login', {
    public: true,
    setsCookie: true,
    form: 'login',
    query: Next,
    body: Credentials.extend({ rememberMe: checkbox }),
    async handler(context) {
      const { body, query } = context;
      const claim = await passwordClaim(context, body);
      return redirect(
        await signInBrowser(context, claim, { remember: body.rememberMe, next: query.next }),
      );
    },
  }),

  page('GET', '/register', {
    sitemap: { changefreq: 'yearly', priority: 0.5 },
    public: true,
    resolve: { invited },
    handler(context) {
      const { user, invited } = context;
      if (user) return redirect(invited.open?.page ?? '/');
      // There the provider's button makes the account.
      if (registrationOf(context) === 'provider' && !invited.token) return redirect('/login');
      requireRegistration(context, { isInvited: Boolean(invited.token) });
      return view('register', { invited, form: { values: { email: invited.open?.email } } });
    },
  }),

  page('POST', '/register', {
    public: true,
    setsCookie: true,
    form: 'register',
    resolve: { invited },
    body: Registration,
    async handler(context) {
      const { email, password } = context.body;
      const { invitation } = await register(context, context.body);
      const claim = await passwordClaim(context, { username: email, password });
      const next = invitation?.destination ?? '/';
      return redirect(
        await signInBrowser(context, claim, { remember: false, next }),
        'accounts.registered',
      );
    },
  }),

  page('POST', '/logout', {
    public: true,
    async handler(context) {
      await signOut(context);
      return redirect('/login', 'accounts.signed_out');
    },
  }),
];
