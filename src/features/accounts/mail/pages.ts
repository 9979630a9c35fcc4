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
import { account } from '../account/account.ts';
import { holderOfLink, requestReset, resetPassword } from '../passwords/recovery.ts';
import { EmailChange, LinkToken, PasswordReset, ResetRequest } from '../schema.ts';
import { outcomeOfReset } from '../sign-in/credentials.ts';
import { confirmEmail, requestEmailChange, resendVerification } from './address.ts';
import { dropLinks, findLink } from './links.ts';

export const mailModel: ModelHandler = {
  match: /^\/(forgot-password|account\/email)/,
  handler(model, { mailer }) {
    model.mailAvailable = mailer.available;
  },
};

const LinkQuery = z.object({ token: LinkToken.shape.token.catch('') });

/** False for a dead link. */
async function outcome(context: PublicContext) {
  const { token } = LinkQuery.parse(Object(context.request.body ?? context.request.query));
  const holder = await holderOfLink(context.db, token);
  return holder ? outcomeOfReset(context, holder) : false;
}

// Opening a link only shows a form: mail scanners open links too, and must not use them up.
export const mailPages: Route[] = [
  page('GET', '/forgot-password', { public: true, handler: () => view('forgot-password') }),

  page('POST', '/forgot-password', {
    public: true,
    form: 'forgot-password',
    body: ResetRequest,
    async handler(context) {
      await requestReset(context, context.body.email);
      return redirect('/login', 'accounts.reset_requested');
    },
  }),

  page('GET', '/reset-password', {
    public: true,
    query: LinkQuery,
    resolve: { outcome },
    handler: ({ query, outcome }) => view('reset-password', { form: { values: query }, outcome }),
  }),

  page('POST', '/reset-password', {
    public: true,
    form: 'reset-password',
    resolve: { outcome },
    body: (config) => PasswordReset(config).extend({ removeSignInMethods: checkbox }),
    async handler(context) {
      await resetPassword(context, context.body);
      return redirect('/login', 'accounts.password_reset');
    },
  }),

  page('GET', '/verify-email', {
    public: true,
    query: LinkQuery,
    handler: async ({ db, query }) =>
      view('verify-email', {
        form: { values: query },
        link: await findLink(db, query.token, ['verify', 'change']),
      }),
  }),

  page('POST', '/verify-email', {
    public: true,
    form: 'verify-email',
    body: LinkToken,
    async handler(context) {
      await confirmEmail(context, context.body.token);
      return redirect('/', 'accounts.email_confirmed');
    },
  }),

  page('POST', '/account/email', {
    form: 'account/email',
    body: EmailChange,
    async handler(context) {
      await requestEmailChange(context, context.body);
      return redirect('/account/email', 'accounts.link_sent');
    },
  }),

  page('POST', '/account/email/cancel', {
    async handler({ db, user }) {
      await dropLinks(db, user.id, ['change']);
      return redirect('/account/email', 'accounts.change_cancelled');
    },
  }),

  page('POST', '/account/email/verification', {
    resolve: { account },
    async handler(context) {
      await resendVerification(context, context.account);
      return redirect('/account/email', 'accounts.link_sent');
    },
  }),
];
