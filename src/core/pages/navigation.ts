import type { ModelHandler } from './models.ts';

export const navigation: ModelHandler = {
  match: '/',
  handler(model, { request, user }) {
    model.navigation = request.server.features
      .flatMap((feature) => feature.navigation ?? [])
      .filter(({ roles }) => user && (!roles || request.hasAnyRoles(...roles)));
  },
};
