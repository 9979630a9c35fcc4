import fastifyCors from '@fastify/cors';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { ownerKeys } from '../auth/owner.ts';
import { isOwned } from '../http/links.ts';
import { notFound, Problem } from '../http/problem.ts';

/** Comes before access control: a preflight request carries no credentials. */
export async function addOptions(app: FastifyInstance): Promise<void> {
  const origins = app.services.config.CORS_ORIGINS;
  if (origins.length) {
    // Without `credentials`, another origin can use a bearer token but never the cookie.
    await app.register(fastifyCors, {
      origin: origins,
      methods: METHODS,
      exposedHeaders: ['ETag', 'Location', 'Retry-After'],
      preflightContinue: true,
      strictPreflight: false,
      maxAge: 600,
    });
  }
  app.addHook('onRequest', (request, reply, done) => {
    if (request.method !== 'OPTIONS') return done();
    const allowed = allowedMethods(request);
    if (!allowed) return done(notFound());
    reply.code(204).header('allow', allowed).send();
  });
}

/** In a hook, since no body should be read or judged for a route that does not exist. */
export function addUnknownRoutes(app: FastifyInstance): void {
  app.addHook('onRequest', (request, reply, done) => {
    if (!request.is404) return done();
    const allowed = allowedMethods(request);
    if (allowed) reply.header('allow', allowed);
    done(allowed ? new Problem(405, 'core.method_not_allowed') : notFound());
  });
}

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'];

function allowedMethods({ server, url, raw }: FastifyRequest): string | null {
  if (ownerKeys.has(raw) && !isOwned(server, url)) return null;
  const found = METHODS.filter((method) => server.findRoute({ method, url }));
  return found.length ? [...found, 'OPTIONS'].join(', ') : null;
}
