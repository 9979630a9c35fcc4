import type { FastifyRequest, RouteOptions } from 'fastify';
import { refusalOf } from '../auth/access.ts';
import type { Role } from '../auth/roles.ts';
import { isOwned } from '../http/links.ts';
import type { Awaitable, PublicContext } from '../http/route.ts';
import { isUnder } from '../http/urls.ts';

export type Model = Record<string, unknown>;

/** Adds to the model of every page under a path, or of every page whose path fits a pattern. */
export interface ModelHandler {
  match: string | RegExp;
  handler(model: Model, context: PublicContext): Awaitable<void>;
}

/** For `/a/b`: the handlers of `/`, `/a` and `/a/b` in that order, then those by pattern. */
export async function runModelCascade(
  handlers: ModelHandler[],
  path: string,
  model: Model,
  context: PublicContext,
): Promise<void> {
  const depthOf = ({ match }: ModelHandler) =>
    typeof match === 'string' ? match.length : Number.MAX_SAFE_INTEGER;
  const cascade = handlers
    .filter(({ match }) =>
      typeof match === 'string' ? isUnder(path, match) : path.search(match) >= 0,
    )
    .sort((a, b) => depthOf(a) - depthOf(b));
  for (const { handler } of cascade) await handler(model, context);
}

export interface NavigationEntry {
  path: string;
  /** A translation key. */
  label: string;
  /** The user needs one of these. */
  roles?: Role[];
  /** Lower comes first. It is 0 by default, and equals keep the order of src/app.ts. */
  order?: number;
}

const SHORT_NAVIGATION = 6;

type Pages = Map<string, RouteOptions['config']>;
const pagesOfApp = new WeakMap<object, Pages>();

/** Whether the user may open the page at a path that has no parameters. */
export function mayOpen(request: FastifyRequest, path: string): boolean {
  const { servedRoutes } = request.server;
  const pages: Pages =
    pagesOfApp.get(servedRoutes) ??
    new Map(
      servedRoutes.filter(({ method }) => method === 'GET').map(({ url, config }) => [url, config]),
    );
  pagesOfApp.set(servedRoutes, pages);
  const route = pages.get(path.split('?')[0] ?? path) ?? { anyOwner: true };
  return !refusalOf(request, 'GET', route) && !(route.teamOnly && !request.owner?.path);
}

export const navigation: ModelHandler = {
  match: '/',
  handler(model, { request, user, owner }) {
    const { server } = request;
    // Under a shared owner, a link to personal records would leave that owner unnoticed.
    const isShown = ({ path, roles }: NavigationEntry) =>
      mayOpen(request, path) &&
      (roles ? request.hasAnyRoles(...roles) : !owner?.path || isOwned(server, path));
    const entries = server.features
      .flatMap((feature) => (user && feature.navigation) || [])
      .filter(isShown)
      .sort((a, b) => (a.order ?? 0) - (b.order ?? 0));
    model.navigation = entries;
    model.hasLongNavigation = entries.length > SHORT_NAVIGATION;
  },
};
