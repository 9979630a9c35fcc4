import { randomUUIDv7 } from 'node:crypto';
import fastifyJwt from '@fastify/jwt';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { writeCookie } from '../http/cookies.ts';
import type { AuthUser, Session } from '../sessions/session.ts';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const lifeOf = (remember: boolean): number => (remember ? 15 * DAY : 60 * MINUTE);
const RENEW_AFTER = 5 * MINUTE;
const LONGEST_SESSION = 30 * DAY;

// Not the app's name or address, which may change or differ between instances. What ties a token to
// one installation is its record in the store.
const AUDIENCE = 'app:sign-in';

const Claims = z.object({ sub: z.uuid(), jti: z.uuid(), aud: z.literal(AUDIENCE) });

export async function addTokens(app: FastifyInstance): Promise<void> {
  await app.register(fastifyJwt, {
    secret: app.services.config.JWT_SECRET,
    sign: { algorithm: 'HS256' },
    // The cache remembers signatures only. Whether a token is revoked is asked each time.
    verify: { cache: true, algorithms: ['HS256'], requiredClaims: ['sub', 'jti', 'iat', 'exp'] },
  });
}

export function newSession(user: AuthUser, remember: boolean, userAgent = ''): Session {
  const now = wholeSecondNow();
  return {
    id: randomUUIDv7(),
    user,
    userAgent: userAgent.slice(0, 400),
    remember,
    createdAt: new Date(now),
    provedAt: null,
    expiresAt: new Date(now + lifeOf(remember)),
  };
}

export function signToken(app: FastifyInstance, session: Session, at = session.createdAt): string {
  const { id, user, expiresAt } = session;
  return app.jwt.sign({
    sub: user.id,
    jti: id,
    aud: AUDIENCE,
    iat: +at / 1000,
    exp: +expiresAt / 1000,
  });
}

/** A token counts only while the store has its session. */
export async function findSession(
  app: FastifyInstance,
  token: string,
  { sessions } = app.services,
): Promise<Session | null> {
  const claims = verifiedClaims(app, token);
  return claims && sessions.get(claims.sub, claims.jti);
}

export function setSessionCookie(reply: FastifyReply, session: Session, at?: Date): void {
  const expires = session.remember ? session.expiresAt : undefined;
  writeCookie(reply, 'session', signToken(reply.server, session, at), { expires });
}

/** Gives a browser in use a fresh token for the same session, until that is 30 days old. */
export async function renewSessionCookie(reply: FastifyReply, session: Session): Promise<void> {
  const now = wholeSecondNow();
  const end = Math.min(now + lifeOf(session.remember), +session.createdAt + LONGEST_SESSION);
  if (end - +session.expiresAt < RENEW_AFTER) return;
  const expiresAt = new Date(end);
  if (await reply.server.services.sessions.extend(session.user.id, session.id, expiresAt)) {
    setSessionCookie(reply, { ...session, expiresAt }, new Date(now));
  }
}

function verifiedClaims(app: FastifyInstance, token: string): z.output<typeof Claims> | null {
  try {
    return Claims.parse(app.jwt.verify(token));
  } catch {
    return null;
  }
}

// A JWT counts in seconds.
function wholeSecondNow(): number {
  return Math.floor(Date.now() / 1000) * 1000;
}
