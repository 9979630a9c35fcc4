import { type Route, route } from '../../core/index.ts';
import { Confirmation } from '../accounts/index.ts';
import { renewRecoveryCodes, switchOff } from './changes.ts';
import { beginSetup, confirmSetup } from './enrolment.ts';
import { statusOf } from './factor.ts';
import { BothFactors, RecoveryCodes, Setup, Status, TypedCode } from './schema.ts';

export const twoFactorApi: Route[] = [
  route('GET', '/api/account/two-factor', {
    summary: 'Whether two-factor sign-in is on, and how many recovery codes are left',
    response: Status,
    handler: (context) => statusOf(context, context.user.id),
  }),

  route('POST', '/api/account/two-factor', {
    summary: 'Get a secret for an authenticator app. Nothing is switched on yet',
    errors: [409, 503],
    body: Confirmation,
    response: Setup,
    handler: (context) => beginSetup(context, context.body.password),
  }),

  route('POST', '/api/account/two-factor/confirm', {
    summary: 'Switch two-factor sign-in on with a first code, and end every other sign-in',
    errors: [409],
    body: TypedCode,
    response: RecoveryCodes,
    handler: (context) => confirmSetup(context, context.body.code),
  }),

  route('POST', '/api/account/two-factor/recovery-codes', {
    summary: 'Replace the recovery codes',
    errors: [409],
    body: BothFactors,
    response: RecoveryCodes,
    handler: (context) => renewRecoveryCodes(context, context.body),
  }),

  route('DELETE', '/api/account/two-factor', {
    summary: 'Switch two-factor sign-in off',
    errors: [409],
    body: BothFactors,
    handler: (context) => switchOff(context, context.body),
  }),
];
