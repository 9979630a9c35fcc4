import type { FastifyInstance, FastifyRequest } from 'fastify';
import { connectionLimit } from '../db/database.ts';
import { notFound, Problem } from '../http/problem.ts';
import type { PublicContext, RouteMeta } from '../http/route.ts';
import { isSafeMethod } from '../http/urls.ts';
import { inTransaction, type Services } from '../services.ts';
import { SESSIONS } from '../sessions/session.ts';
import type { AuthRequest, AuthToken } from './auth-request.ts';
import { requireRecentSignIn } from './auth-request.ts';
import { rejectCrossOrigin } from './csrf.ts';
import { findOwner, hasOwnerRole, ownerKeys, soleSharedPath } from './owner.ts';
import { addRoleVerifier } from './roles.ts';
import type { Rule } from './route-rules.ts';
import { addTokens, renewSessionCookie } from './tokens.ts';

declare module 'fastify' {
  interface FastifyRequest {
    auth: AuthToken | null;
    authAskedAt: number;
  }
  interface FastifyInstance {
    authRequest: AuthRequest;
  }
}

// How long an answer of the AuthRequest is trusted. On a busy instance every request waits a little,
// and asking twice for each would add to the load.
const FRESH_FOR_MS = { read: 100, write: 25 };

/** Every route passes through here, and is closed unless it says `public`. */
export async function addAccessControl(
  app: FastifyInstance,
  authRequest: AuthRequest,
): Promise<void> {
  await addTokens(app);
  addRoleVerifier(app);
  app.decorateRequest('auth', null);
  app.decorateRequest('owner', null);
  app.decorateRequest('authAskedAt', 0);
  app.decorate('authRequest', authRequest);

  app.addHook('onRequest', async (request, reply) => {
    const { staticFile, anyOwner } = request.routeOptions.config;
    const hasOwnerPrefix = ownerKeys.has(request.raw);
    if (staticFile && !hasOwnerPrefix) return;
    request.auth = await authRequest(request);
    request.authAskedAt = performance.now();
    if (hasOwnerPrefix && !anyOwner && !request.is404) throw notFound();
    request.owner = await findOwner(request);
    if (request.is404) return;
    rejectCrossOrigin(request);
    checkAccess(request);
    if (request.routeOptions.config.teamOnly && !hasOwnerPrefix)
      return reply.redirect(await sharedPageFor(request), 303);
    // Not in `checkAccess`, which would end a running download once the sign-in is no longer recent.
    if (request.routeOptions.config.recentSignIn) requireRecentSignIn(request);
    if (request.auth?.via === 'cookie' && request.auth.session) {
      await renewSessionCookie(reply, request.auth.session);
    }
  });

  // The body has arrived by now, and its sender may have delayed it until after a revocation.
  app.addHook('preHandler', (request, _reply, done) => {
    if (!isStale(request)) return done();
    checkAccessAgain(request).then(() => done(), done);
  });
}

/**
 * Throws if the caller has lost the right to this request since it began. In a transaction, pass
 * its services: asking through the pool could wait for the very connection that is held.
 */
export function checkAccessAgain(request: FastifyRequest, services?: Services): Promise<void> {
  // Outside the request's connection limit, whose queue calls this.
  return connectionLimit.exit(async () => {
    const auth = await request.server.authRequest(request, services);
    request.auth = auth?.user.id === request.auth?.user.id ? auth : null;
    request.authAskedAt = performance.now();
    const owner = await findOwner(request, services);
    // The owner may have been deleted, and its URL taken by another.
    if (owner && owner.id !== request.owner?.id) throw notFound();
    // What has been decided by the old role may not hold for the new one.
    if (owner && request.routeOptions.config.ownerRoles && owner.role !== request.owner?.role)
      throw new Problem(403, 'core.forbidden');
    request.owner = owner;
    checkAccess(request);
  });
}

/** Runs `work` in a transaction, which is rolled back if its caller loses their rights before the commit. */
export function commitIfAllowed<C extends PublicContext, T>(
  context: C,
  work: (scoped: C) => Promise<T>,
): Promise<T> {
  return inTransaction(context, async (scoped) => {
    const result = await work(scoped);
    const { request, db, user } = scoped;
    const endedOwnSession = db.unannounced.some(
      ({ collection, ownerId }) => collection === SESSIONS && ownerId === user?.id,
    );
    if (!endedOwnSession) await checkAccessIfStale(request, scoped);
    return result;
  });
}

/** For wherever a request may have waited. One that has not costs nothing. */
export async function checkAccessIfStale(
  request: FastifyRequest,
  services?: Services,
): Promise<void> {
  if (isStale(request)) await checkAccessAgain(request, services);
}

function isStale({ auth, authAskedAt, method }: FastifyRequest): boolean {
  const age = performance.now() - authAskedAt;
  return auth !== null && age > FRESH_FOR_MS[isSafeMethod(method) ? 'read' : 'write'];
}

/** The same page below the user's one shared owner, or else the page that lists their owners. */
async function sharedPageFor(request: FastifyRequest): Promise<string> {
  const { server, auth, method, url, routeOptions } = request;
  const wantsJson = request.headers.accept === 'application/json';
  if (routeOptions.config.kind !== 'page' || !isSafeMethod(method) || wantsJson || !auth)
    throw notFound();
  const shared = await soleSharedPath(server, auth.user.id);
  const target = shared ? shared + url : server.ownerPrefixes[0]?.managedAt;
  if (!target) throw notFound();
  return target;
}

function checkAccess(request: FastifyRequest): void {
  const refusal = refusalOf(request, request.method, request.routeOptions.config);
  if (refusal) throw new Problem(...refusal);
}

/** Why this request's caller may not use a route, if they may not. The navigation asks this too. */
export function refusalOf(
  request: FastifyRequest,
  method: string,
  route: RouteMeta & { rule?: Rule },
): [status: number, key: string] | null {
  const { auth, owner, raw } = request;
  const { rule, ownerRoles } = route;
  if (!auth && (!route.public || ownerKeys.has(raw) || rule?.roles.length))
    return [401, 'core.unauthenticated'];
  if (rule?.roles.some((roles) => !request.hasAnyRoles(...roles))) return [403, 'core.forbidden'];
  if (route.verified && !auth?.user.emailVerified) return [403, 'core.unverified'];
  if (auth?.scope && rule?.signInOnly) return [403, 'core.sign_in_only'];
  const writes = !isSafeMethod(method) && !route.readOnly;
  if (writes && auth?.scope === 'read') return [403, 'core.read_only_token'];
  if (!owner || !route.anyOwner) return null;
  const needsWrite = writes || route.needsWrite;
  if (hasOwnerRole(owner, ownerRoles) && (ownerRoles || owner.canWrite || !needsWrite)) return null;
  return [403, needsWrite && owner.role === 'viewer' ? 'core.read_only' : 'core.forbidden'];
}
