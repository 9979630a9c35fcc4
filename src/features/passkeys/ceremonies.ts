import { type Route, route } from '../../core/index.ts';
import { setFlash } from '../../core/platform.ts';
import { Next, signInBrowser } from '../accounts/index.ts';
import { addPasskey, creationOptions } from './changes.ts';
import {
  Assertion,
  Attestation,
  CreationOptions,
  Naming,
  Onward,
  RequestOptions,
} from './schema.ts';
import { passkeyClaim, requestOptions } from './sign-in.ts';

// Only public/js/passkeys.js calls these, before and after it has asked the authenticator.
export const ceremonies: Route[] = [
  route('POST', '/account/passkeys/options', {
    undocumented: true,
    recentSignIn: true,
    // A name that would be refused is refused now, before the authenticator has stored anything.
    body: Naming,
    response: CreationOptions,
    handler: creationOptions,
  }),

  route('POST', '/account/passkeys', {
    undocumented: true,
    recentSignIn: true,
    body: Attestation,
    response: Onward,
    async handler(context) {
      await addPasskey(context, context.body);
      setFlash(context.reply, 'passkeys.added');
      return { next: '/account/passkeys' };
    },
  }),

  route('POST', '/login/passkey/options', {
    undocumented: true,
    public: true,
    setsCookie: true,
    response: RequestOptions,
    handler: requestOptions,
  }),

  route('POST', '/login/passkey', {
    undocumented: true,
    public: true,
    setsCookie: true,
    query: Next,
    body: Assertion,
    response: Onward,
    async handler(context) {
      const { body, query } = context;
      const claim = await passkeyClaim(context, body);
      return { next: await signInBrowser(context, claim, { ...query, remember: body.rememberMe }) };
    },
  }),
];
