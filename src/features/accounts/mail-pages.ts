import { z } from 'zod';
import { checkbox } from '../../core/fields.ts';
import { type PublicContext, page, type Route } from '../../core/http/route.ts';
import type { ModelHandler } from '../../core/pages/models.ts';
import { redirect, view } from '../../core/pages/page.ts';
import { account } from './account.ts';
import { confirmEmail, requestEmailChange, resendVerification } from './address.ts';
import { outcomeOfReset } from './credentials.ts';
import { findLink } from './mail-links.ts';
import { holderOfLink, requestReset, resetPassword } from './recovery.ts';
import { EmailChange, LinkToken, PasswordReset, ResetRequest } from './schema.ts';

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

  page('POST', '/account/email/verification', {
    resolve: { account },
    async handler(context) {
      await resendVerification(context, context.account);
      return redirect('/account/email', 'accounts.link_sent');
    },
  }),
];
