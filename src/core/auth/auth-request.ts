import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { readCookie } from '../http/cookies.ts';
import { Problem } from '../http/problem.ts';
import type { Services } from '../services.ts';
import type { AuthUser, Session } from '../sessions/session.ts';
import { findSession } from './tokens.ts';

export const Scope = z.enum(['read', 'write']);

export interface AuthToken {
  user: AuthUser;
  /** Browsers send all but `bearer` by themselves, so those get the CSRF check. */
  via: 'bearer' | 'cookie' | 'other';
  session?: Session;
  /** Only an API token has one. */
  scope?: z.output<typeof Scope>;
}

/**
 * Says who sent a request, before any handler that is not a static file. It is asked again when
 * the request has waited, and inside a transaction is then given that transaction's services.
 */
export type AuthRequest = (
  request: FastifyRequest,
  services?: Services,
) => AuthToken | null | Promise<AuthToken | null>;

export const jwtAuthRequest: AuthRequest = async (request, services) => {
  const bearer = bearerTokenOf(request);
  const token = bearer ?? readCookie(request, 'session');
  const session = token ? await findSession(request.server, token, services) : null;
  return session && { user: session.user, via: bearer ? 'bearer' : 'cookie', session };
};

export function bearerTokenOf(request: FastifyRequest): string | undefined {
  return /^Bearer\b *(.*)$/i.exec(request.headers.authorization ?? '')?.[1];
}

const RECENT_MS = 10 * 60_000;

export const SIGN_IN_AGAIN = 'core.sign_in_again';

/** An AuthRequest of your own that keeps no session vouches for each request anew. */
export function hasRecentSignIn({ auth }: FastifyRequest): boolean {
  if (!auth || auth.scope) return false;
  const { session } = auth;
  return !session || Date.now() - +(session.provedAt ?? session.createdAt) < RECENT_MS;
}

export function requireRecentSignIn(request: FastifyRequest): void {
  if (!hasRecentSignIn(request)) throw new Problem(403, SIGN_IN_AGAIN);
}
