import { z } from 'zod';
import { page, type Resolver, type Route, redirect, route, view } from '../../../core/index.ts';
import { ApiToken, NewApiToken } from '../schema.ts';
import { apiToken, createApiToken, listApiTokens, revokeApiToken } from './api-tokens.ts';

const tokens: Resolver<ApiToken[]> = ({ db, user }) => listApiTokens(db, user.id);

export const apiTokenRoutes: Route[] = [
  route('GET', '/api/tokens', {
    summary: 'List personal API tokens',
    resolve: { tokens },
    response: z.object({ items: z.array(ApiToken) }),
    handler: ({ tokens }) => ({ items: tokens }),
  }),

  route('POST', '/api/tokens', {
    summary: 'Create a personal API token, which is shown only this once',
    body: NewApiToken,
    response: ApiToken.extend({ token: z.string() }),
    status: 201,
    recentSignIn: true,
    handler: (context) => createApiToken(context, context.body),
  }),

  route('DELETE', '/api/tokens/:id', {
    summary: 'Revoke a personal API token',
    resolve: { apiToken },
    handler: (context) => revokeApiToken(context, context.apiToken),
  }),

  page('GET', '/account/tokens', {
    resolve: { tokens },
    handler: ({ tokens }) => view('account/tokens', { tokens }),
  }),

  page('POST', '/account/tokens', {
    recentSignIn: true,
    form: 'account/tokens',
    resolve: { tokens },
    body: NewApiToken,
    async handler(context) {
      const created = await createApiToken(context, context.body);
      return view('account/tokens', { created, tokens: [created, ...context.tokens] });
    },
  }),

  page('POST', '/account/tokens/:id/delete', {
    resolve: { apiToken },
    async handler(context) {
      await revokeApiToken(context, context.apiToken);
      return redirect('/account/tokens', 'accounts.tokens.revoked');
    },
  }),
];
