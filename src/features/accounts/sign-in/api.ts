import { z } from 'zod';
import {
  invalidField,
  type PublicContext,
  type Route,
  route,
  shortRoute,
} from '../../../core/index.ts';
import { signToken } from '../../../core/platform.ts';
import { passwordClaim } from '../passwords/credential.ts';
import { Credentials, Registration, User } from '../schema.ts';
import { register } from '../users/registration.ts';
import { keepInBrowser, signOut } from './browser.ts';
import { signIn } from './sign-in.ts';

/** Proxies and browsers keep URLs. The demo takes a password there, for trying it with curl. */
function refuseSecretsInUrl({ config, request: { query } }: PublicContext): void {
  const secret = (config.DEMO ? ['code'] : ['pwd', 'code']).find((name) => name in Object(query));
  if (secret) throw invalidField(secret, 'accounts.secret_in_url');
}

export const signInApi: Route[] = [
  route('POST', '/api/auth/register', {
    summary: 'Create an account',
    errors: [403],
    public: true,
    body: Registration,
    response: User,
    status: 201,
    async handler(context) {
      const { user } = await register(context, context.body);
      context.reply.header('location', '/api/secure/user/info');
      return user;
    },
  }),

  route('POST', '/api/auth/generate-token', {
    summary: 'Sign in and get a token',
    errors: [401],
    public: true,
    body: Credentials,
    response: z.object({ token: z.string(), tokenType: z.string(), expiresAt: z.date() }),
    async handler(context) {
      const { rememberMe: remember, code } = context.body;
      const claim = await passwordClaim(context, context.body);
      const session = await signIn(context, claim, { remember, code });
      const token = signToken(context.request.server, session);
      return { token, tokenType: 'Bearer', expiresAt: session.expiresAt };
    },
  }),

  route('DELETE', '/api/auth/secure/logout', {
    summary: 'Revoke this token',
    handler: signOut,
  }),

  shortRoute('POST', '/api/user-login', {
    summary: 'Sign in by cookie',
    errors: [401],
    public: true,
    setsCookie: true,
    body: z.object({
      userName: Credentials.shape.username,
      pwd: Credentials.shape.password,
      code: Credentials.shape.code,
    }),
    async handler(context) {
      refuseSecretsInUrl(context);
      const { userName: username, pwd: password, code } = context.body;
      const claim = await passwordClaim(context, { username, password });
      await keepInBrowser(context, await signIn(context, claim, { remember: false, code }));
    },
  }),

  shortRoute('POST', '/api/user-logoff', {
    summary: 'Sign out',
    public: true,
    handler: signOut,
  }),
];
