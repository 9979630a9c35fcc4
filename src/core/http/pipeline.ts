import type { FastifyInstance, FastifyReply } from 'fastify';
import type { z } from 'zod';
import { showFormAgain } from '../pages/forms.ts';
import { inTransaction } from '../services.ts';
import { bodyOf } from './bodies.ts';
import { contextOf } from './context.ts';
import { etagOf, isRecord } from './etag.ts';
import { notFound } from './problem.ts';
import type { PublicContext, Responder, Route } from './route.ts';
import { validate } from './validation.ts';

declare module 'fastify' {
  interface FastifyInstance {
    /** Every route but the static files. */
    definitions: Route[];
  }
}

export function addRoutes(app: FastifyInstance, routes: Route[]): void {
  app.decorate('definitions', routes);
  for (const route of routes.filter(({ upload }) => !upload)) addRoute(app, route);
  app.register(async (uploads) => {
    uploads.removeAllContentTypeParsers();
    uploads.addContentTypeParser('*', (_request, _body, done) => done(null));
    for (const route of routes.filter(({ upload }) => upload)) addRoute(uploads, route);
  });
}

function addRoute(app: FastifyInstance, route: Route): void {
  const { body } = route;
  const configured = {
    ...route,
    body: typeof body === 'function' ? body(app.services.config) : body,
  };
  app.route({
    method: route.method,
    url: route.path,
    config: route,
    handler: (request, reply) => handle(configured, contextOf(request, reply)),
  });
}

type ConfiguredRoute = Omit<Route, 'body'> & { body?: z.ZodType };

/** Resolvers, validation and the handler, then the reply. Access has been checked before. */
async function handle(route: ConfiguredRoute, context: PublicContext): Promise<FastifyReply> {
  const { request } = context;
  const resolved: Record<string, unknown> = {};

  async function run(scoped: PublicContext): Promise<unknown> {
    for (const [name, resolver] of Object.entries(route.resolve ?? {})) {
      resolved[name] = await resolver(scoped);
      if (resolved[name] === null) throw notFound();
    }
    const query = route.query && validate(route.query, request.query);
    const body = route.body && validate(route.body, bodyOf(request));
    const result = await route.handler({ ...scoped, ...resolved, query, body });
    // Shaped before the commit, so that a reply which cannot be sent changes nothing.
    return isResponder(result) ? result : route.response?.parse(result);
  }

  let result: unknown;
  try {
    result = await (route.transactional ? inTransaction(context, run) : run(context));
  } catch (error) {
    if (!route.form) throw error;
    result = showFormAgain(route.form, resolved, error);
  }
  return isResponder(result) ? result(context) : sendJson(route, context.reply, result);
}

function isResponder(result: unknown): result is Responder {
  return typeof result === 'function';
}

function sendJson(route: Route, reply: FastifyReply, result: unknown): FastifyReply {
  if (route.kind === 'short') return reply.send({ success: true, result });
  if (isRecord(result)) {
    reply.header('etag', etagOf(result));
    if (route.status === 201 && !reply.hasHeader('location')) {
      reply.header('location', `${route.path}/${result.id}`);
    }
  }
  return reply.code(route.status ?? (route.response ? 200 : 204)).send(result);
}
