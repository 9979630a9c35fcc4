import {
  type Context,
  page,
  type Responder,
  type Route,
  redirect,
  view,
} from '../../core/index.ts';
import { Confirmation } from '../accounts/index.ts';
import { renewRecoveryCodes, switchOff } from './changes.ts';
import { hasKey } from './encryption.ts';
import { beginSetup, confirmSetup, findOwnSetup } from './enrolment.ts';
import { isOn, statusOf } from './factor.ts';
import { BothFactors, TypedCode } from './schema.ts';
import { qrCodeOf } from './totp.ts';

const HOME = '/account/two-factor';

async function status(context: Context) {
  return { ...(await statusOf(context, context.user.id)), hasKey: hasKey(context.config) };
}

async function setup(context: Context) {
  const found = await findOwnSetup(context);
  if (!found) return false;
  return {
    ...found,
    groups: found.secret.match(/.{4}/g)?.join(' '),
    qr: await qrCodeOf(found.uri),
  };
}

function whileOn(template: string) {
  return async ({ db, user }: Context): Promise<Responder> =>
    (await isOn(db, user.id)) ? view(template) : redirect(HOME);
}

export const twoFactorPages: Route[] = [
  page('GET', HOME, {
    resolve: { status },
    handler: ({ status }) => view('two-factor/_account/index', { status }),
  }),

  page('POST', HOME, {
    form: 'two-factor/_account/index',
    resolve: { status },
    body: Confirmation,
    async handler(context) {
      await beginSetup(context, context.body.password);
      return redirect(`${HOME}/confirm`);
    },
  }),

  // A page of its own, since a phone may reload it on the way back from the authenticator app.
  page('GET', `${HOME}/confirm`, {
    resolve: { setup },
    handler: ({ setup }) =>
      setup ? view('two-factor/_account/confirm', { setup }) : redirect(HOME),
  }),

  page('POST', `${HOME}/confirm`, {
    form: 'two-factor/_account/confirm',
    resolve: { setup },
    body: TypedCode,
    handler: async (context) =>
      view('two-factor/_account/codes', await confirmSetup(context, context.body.code)),
  }),

  page('GET', `${HOME}/recovery-codes`, { handler: whileOn('two-factor/_account/renew') }),

  page('POST', `${HOME}/recovery-codes`, {
    form: 'two-factor/_account/renew',
    body: BothFactors,
    handler: async (context) =>
      view('two-factor/_account/codes', await renewRecoveryCodes(context, context.body)),
  }),

  page('GET', `${HOME}/delete`, { handler: whileOn('two-factor/_account/delete') }),

  page('POST', `${HOME}/delete`, {
    form: 'two-factor/_account/delete',
    body: BothFactors,
    async handler(context) {
      await switchOff(context, context.body);
      return redirect(HOME, 'two-factor.now_off');
    },
  }),
];
