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

export const navigation: ModelHandler = {
  match: '/',
  handler(model, { request, user }) {
    model.navigation = request.server.features
      .flatMap((feature) => feature.navigation ?? [])
      .filter(({ roles }) => user && (!roles || request.hasAnyRoles(...roles)));
  },
};
