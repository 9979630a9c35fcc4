import type { FastifyInstance, FastifyRequest } from 'fastify';
import { Problem } from '../http/problem.ts';
import type { RouteMeta } from '../http/route.ts';
import { isUnder } from '../http/urls.ts';
import type { AuthRequest, AuthToken } from './auth-request.ts';
import { rejectCrossOrigin } from './cross-origin.ts';
import { addRoleVerifier, type Role } from './roles.ts';
import { addTokens, renewSessionCookie } from './tokens.ts';

/** Asks for one of `roles` on every route under `prefix`, pages without code included. */
export interface RouteGroup {
  prefix: string;
  roles: Role[];
}

declare module 'fastify' {
  interface FastifyRequest {
    auth: AuthToken | null;
  }
}

/** Every route passes through here, and is closed unless it says `public`. */
export async function addAccessControl(
  app: FastifyInstance,
  authRequest: AuthRequest,
): Promise<void> {
  await addTokens(app);
  addRoleVerifier(app);
  app.decorateRequest('auth', null);

  app.addHook('onRequest', async (request, reply) => {
    if (request.routeOptions.config.staticFile) return;
    request.auth = await authRequest(request);
    if (request.is404) return;
    rejectCrossOrigin(request);
    checkAccess(request);
    if (request.auth?.via === 'cookie' && request.auth.session) {
      await renewSessionCookie(reply, request.auth.session);
    }
  });
}

/** A user needs one role out of each list. */
export function requiredRoles(app: FastifyInstance, path: string, meta: RouteMeta): Role[][] {
  const groups = app.features.flatMap((feature) => feature.groups ?? []);
  const lists = groups.filter(({ prefix }) => isUnder(path, prefix)).map(({ roles }) => roles);
  return meta.roles ? [...lists, meta.roles] : lists;
}

function checkAccess(request: FastifyRequest): void {
  const { config, url = '' } = request.routeOptions;
  if (!request.auth && !config.public) throw new Problem(401, 'core.unauthenticated');
  for (const roles of requiredRoles(request.server, url, config)) request.requireAnyRoles(...roles);
}
