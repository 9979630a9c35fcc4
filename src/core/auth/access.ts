import type { FastifyInstance, FastifyRequest } from 'fastify';
import { notFound, Problem } from '../http/problem.ts';
import { isSafeMethod } from '../http/safe-method.ts';
import type { Services } from '../services.ts';
import type { AuthRequest, AuthToken } from './auth-request.ts';
import { rejectCrossOrigin } from './cross-origin.ts';
import { claims, findOwner } from './owner.ts';
import { requireRecentSignIn } from './recent-sign-in.ts';
import { addRoleVerifier } from './roles.ts';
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

// On a busy instance every read waits a little, and asking twice for each would add to the load.
const FRESH_FOR_MS = { read: 100, write: 25 };

// Such a page is nothing but a form for a change.
const FORM_PAGE = /^(?!\/api\/).*\/(new|edit)$/;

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
    const isClaimed = claims.has(request.raw);
    if (staticFile && !isClaimed) return;
    request.auth = await authRequest(request);
    request.authAskedAt = performance.now();
    if (isClaimed && !anyOwner && !request.is404) throw notFound();
    request.owner = await findOwner(request);
    if (request.is404) return;
    rejectCrossOrigin(request);
    checkAccess(request);
    // Only here, so that the tenth minute does not cut off a download that is under way.
    if (request.routeOptions.config.recentSignIn) requireRecentSignIn(request);
    if (request.auth?.via === 'cookie' && request.auth.session) {
      await renewSessionCookie(reply, request.auth.session);
    }
  });

  // A sender can hold a body back, even an empty one, for as long as they like.
  app.addHook('preHandler', (request, _reply, done) => {
    if (!isStale(request)) return done();
    checkAccessAgain(request).then(() => done(), done);
  });
}

/**
 * Throws if the caller has lost the right to this request since it began. In a transaction, pass
 * its services: asking through the pool could wait for the very connection that is held.
 */
export async function checkAccessAgain(
  request: FastifyRequest,
  services?: Services,
): Promise<void> {
  const auth = await request.server.authRequest(request, services);
  request.auth = auth?.user.id === request.auth?.user.id ? auth : null;
  request.authAskedAt = performance.now();
  const owner = await findOwner(request, services);
  // A key that was given up may have been taken by another owner.
  if (owner && owner.id !== request.owner?.id) throw notFound();
  request.owner = owner;
  checkAccess(request);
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

function checkAccess(request: FastifyRequest): void {
  const { auth, owner, method, raw } = request;
  const { config, url = '' } = request.routeOptions;
  if (!auth && (!config.public || claims.has(raw))) throw new Problem(401, 'core.unauthenticated');
  for (const roles of config.rule?.roles ?? []) request.requireAnyRoles(...roles);
  if (config.verified && !auth?.user.emailVerified) throw new Problem(403, 'core.unverified');
  if (auth?.scope && config.rule?.signInOnly) throw new Problem(403, 'core.sign_in_only');
  const writes = !isSafeMethod(method) && !config.readOnly;
  if (writes && auth?.scope === 'read') throw new Problem(403, 'core.read_only_token');
  if (owner && !owner.canWrite && (writes || FORM_PAGE.test(url)))
    throw new Problem(403, 'core.read_only');
}
