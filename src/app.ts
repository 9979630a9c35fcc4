import type { FastifyInstance } from 'fastify';
import { jwtAuthRequest } from './core/auth/auth-request.ts';
import type { Feature } from './core/feature.ts';
import { type AppOptions, createApp } from './core/server/create-app.ts';
import type { Services } from './core/services.ts';
import { accounts, withApiTokens } from './features/accounts/index.ts';
import { admin } from './features/admin/index.ts';
import { bookmarks } from './features/bookmarks/index.ts';
import { contacts } from './features/contacts/index.ts';
import { files } from './features/files/index.ts';
import { followUps } from './features/follow-ups/index.ts';
import { live } from './features/live/index.ts';
import { mcp } from './features/mcp/index.ts';
import { oidc } from './features/oidc/index.ts';
import { passkeys } from './features/passkeys/index.ts';
import { teams } from './features/teams/index.ts';
import { twoFactor } from './features/two-factor/index.ts';

// biome-ignore format: one line each, in the order of the navigation
export const features: Feature[] = [
  accounts,
  twoFactor,
  passkeys,
  oidc,
  bookmarks,
  contacts,
  followUps,
  files,
  admin,
  live,
  mcp,
  teams,
];

export function buildApp(
  services: Services,
  options: Partial<AppOptions> = {},
): Promise<FastifyInstance> {
  return createApp(services, { features, authRequest: withApiTokens(jwtAuthRequest), ...options });
}
