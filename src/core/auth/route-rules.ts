import type { FastifyInstance, RouteOptions } from 'fastify';
import type { RouteMeta } from '../http/route.ts';
import { isUnder } from '../http/urls.ts';
import type { Role } from './roles.ts';

/** Rules for every route under these paths, pages without code included. */
export interface RouteGroup {
  prefixes: string[];
  /** The user needs one of these. */
  roles?: Role[];
  /** Refuses API tokens. */
  signInOnly?: boolean;
}

/** What a route and its groups together ask of a caller. */
export interface Rule {
  /** A user needs one role out of each list. */
  roles: Role[][];
  signInOnly: boolean;
}

declare module 'fastify' {
  interface FastifyContextConfig {
    rule?: Rule;
  }
  interface FastifyInstance {
    /** All that Fastify serves: also what a plugin has added by itself, and the static files. */
    servedRoutes: RouteOptions[];
  }
}

/** Comes before every plugin, so that no route is without its rule. */
export function addRouteRules(app: FastifyInstance): void {
  app.decorate('servedRoutes', []);
  app.addHook('onRoute', (route) => {
    route.config = { ...route.config, rule: ruleOf(app, route.url, route.config ?? {}) };
    app.servedRoutes.push(route);
  });
}

export function ruleOf(app: FastifyInstance, path: string, meta: RouteMeta): Rule {
  const groups = app.features
    .flatMap((feature) => feature.groups ?? [])
    .filter(({ prefixes }) => prefixes.some((prefix) => isUnder(path, prefix)));
  return {
    roles: [...groups, meta].flatMap(({ roles }) => (roles ? [roles] : [])),
    signInOnly: [...groups, meta].some(({ signInOnly }) => signInOnly),
  };
}
