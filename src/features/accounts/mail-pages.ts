import { z } from 'zod';
import { page, type Route } from '../../core/http/route.ts';
import type { ModelHandler } from '../../core/pages/models.ts';
import { redirect, view } from '../../core/pages/page.ts';
import { account } from './account.ts';
import { confirmEmail, requestEmailChange, resendVerification } from './address.ts';
import { findLink } from './mail-links.ts';
import { requestReset, resetPassword } from './recovery.ts';
import { EmailChange, LinkToken, PasswordReset, ResetRequest } from './schema.ts';

export const mailModel: ModelHandler = {
  match: /^\/(forgot-password|account\/email)/,
  handler(model, { mailer }) {
    model.mailAvailable = mailer.available;
  },
};

const LinkQuery = z.object({ token: LinkToken.shape.token.catch('') });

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
    handler: async ({ db, query }) =>
      view('reset-password', {
        form: { values: query },
        dead: !(await findLink(db, query.token, ['reset'])),
      }),
  }),

  page('POST', '/reset-password', {
    public: true,
    form: 'reset-password',
    body: PasswordReset,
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
