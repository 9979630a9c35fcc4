import { z } from 'zod';
import { type Route, route } from '../../core/index.ts';
import { removePasskey } from './changes.ts';
import { listPasskeys, passkey, renamePasskey } from './repository.ts';
import { Naming, Passkey } from './schema.ts';

export const passkeyApi: Route[] = [
  route('GET', '/api/account/passkeys', {
    summary: 'List passkeys. They are added at /account/passkeys',
    response: z.object({ items: z.array(Passkey) }),
    handler: async ({ db, user }) => ({ items: await listPasskeys(db, user.id) }),
  }),

  route('PATCH', '/api/account/passkeys/:id', {
    summary: 'Rename a passkey',
    resolve: { passkey },
    body: Naming,
    response: Passkey,
    handler: ({ db, user, passkey, body }) => renamePasskey(db, user.id, passkey, body.name),
  }),

  route('DELETE', '/api/account/passkeys/:id', {
    summary: 'Remove a passkey, unless it is the last way in',
    errors: [409],
    recentSignIn: true,
    resolve: { passkey },
    handler: (context) => removePasskey(context, context.passkey),
  }),
];
