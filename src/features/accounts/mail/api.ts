import { type Route, route } from '../../../core/index.ts';
import { account } from '../account/account.ts';
import { requestReset, resetPassword } from '../passwords/recovery.ts';
import { EmailChange, LinkToken, PasswordReset, ResetRequest } from '../schema.ts';
import { confirmEmail, requestEmailChange, resendVerification } from './address.ts';

export const mailApi: Route[] = [
  route('POST', '/api/auth/forgot-password', {
    summary: 'Mail a reset link. The answer is the same for an unknown address',
    public: true,
    body: ResetRequest,
    status: 202,
    handler: (context) => requestReset(context, context.body.email),
  }),

  route('POST', '/api/auth/reset-password', {
    summary:
      'Set a new password with the token of a reset link, and end every session, API token and sent invitation',
    public: true,
    body: PasswordReset,
    handler: (context) => resetPassword(context, context.body),
  }),

  route('POST', '/api/auth/verify-email', {
    summary: 'Confirm an address with the token of its link',
    public: true,
    body: LinkToken,
    handler: (context) => confirmEmail(context, context.body.token),
  }),

  route('POST', '/api/account/email/verification', {
    summary: 'Mail the verification link again',
    resolve: { account },
    status: 202,
    handler: (context) => resendVerification(context, context.account),
  }),

  route('PUT', '/api/account/email', {
    summary: 'Mail a link to a new address, which takes effect when it is confirmed',
    body: EmailChange,
    status: 202,
    handler: (context) => requestEmailChange(context, context.body),
  }),
];
