import type { Fill } from '../../core/index.ts';
import { type Context, page, type Route, redirect, view } from '../../core/index.ts';
import { Next } from '../accounts/index.ts';
import { removePasskey } from './changes.ts';
import { listPasskeys, passkey, renamePasskey } from './repository.ts';
import { Naming } from './schema.ts';
import { siteModel } from './site.ts';

export const loginFill: Fill = {
  slot: 'login.buttons',
  template: 'passkeys/_login',
  public: true,
  load: (context) => ({ ...siteModel(context), ...Next.parse(context.request.query) }),
};

const listPage = {
  form: 'passkeys/_account/index',
  resolve: {
    passkeys: ({ db, user }: Context) => listPasskeys(db, user.id),
    where: (context: Context) => siteModel(context, '/account/passkeys'),
  },
};

export const passkeyPages: Route[] = [
  page('GET', '/account/passkeys', {
    resolve: listPage.resolve,
    handler: ({ passkeys, where }) => view(listPage.form, { passkeys, where }),
  }),

  page('GET', '/account/passkeys/:id', {
    resolve: { passkey },
    handler: ({ passkey }) => view('passkeys/_account/rename', { form: { values: passkey } }),
  }),

  page('POST', '/account/passkeys/:id', {
    form: 'passkeys/_account/rename',
    resolve: { passkey },
    body: Naming,
    async handler({ db, user, passkey, body }) {
      await renamePasskey(db, user.id, passkey, body.name);
      return redirect('/account/passkeys', 'passkeys.renamed');
    },
  }),

  page('POST', '/account/passkeys/:id/delete', {
    recentSignIn: true,
    form: listPage.form,
    resolve: { passkey, ...listPage.resolve },
    async handler(context) {
      await removePasskey(context, context.passkey);
      return redirect('/account/passkeys', 'passkeys.removed');
    },
  }),
];
