import type { FastifyInstance, FastifyReply } from 'fastify';
import { commitIfAllowed } from '../auth/access.ts';
import { databaseProblem } from '../db/failures.ts';
import { contextOf } from '../http/context.ts';
import { type Endpoint, fillPath } from '../http/endpoint.ts';
import { etagOf, isRecord } from '../http/etag.ts';
import { negotiator } from '../http/negotiation.ts';
import { notFound } from '../http/problem.ts';
import type { PublicContext, Responder, Route } from '../http/route.ts';
import { validate } from '../http/validation.ts';
import { asksToRedisplay, showFormAgain, showFormUnsaved } from '../pages/forms.ts';
import { bodyOf, keepRawBodies, leaveBodiesUnread } from './bodies.ts';
import { toEndpoint } from './endpoints.ts';
import { withinLimits } from './limits.ts';

declare module 'fastify' {
  interface FastifyInstance {
    /** Every route but the static files. */
    endpoints: Endpoint[];
  }
}

export async function addRoutes(app: FastifyInstance, routes: Route[]): Promise<void> {
  const endpoints = routes.map((route) => toEndpoint(route, app.services.config));
  app.decorate('endpoints', endpoints);
  const byParsers = Map.groupBy(endpoints, ({ upload, rawBody }) =>
    upload ? leaveBodiesUnread : rawBody ? keepRawBodies : null,
  );
  for (const [setParsers, group] of byParsers) {
    await app.register(async (scope) => {
      setParsers?.(scope);
      for (const endpoint of group) addEndpoint(scope, endpoint);
    });
  }
}

function addEndpoint(app: FastifyInstance, endpoint: Endpoint): void {
  const choose = negotiator(app, endpoint);
  app.route({
    ...endpoint.fastify,
    method: endpoint.method,
    url: endpoint.path,
    config: endpoint,
    handler: (request, reply) =>
      withinLimits(endpoint, reply, () => handle(choose(request), contextOf(request, reply))),
  });
}

/** Resolvers, validation and the handler, then the reply. Access has been checked before. */
async function handle(endpoint: Endpoint, context: PublicContext): Promise<FastifyReply> {
  const { request, reply } = context;
  const narrow = endpoint.shape?.narrowedBy(request.query);
  const resolved: Record<string, unknown> = {};

  async function run(scoped: PublicContext): Promise<unknown> {
    for (const [name, resolver] of Object.entries(endpoint.resolve ?? {})) {
      resolved[name] = await resolver(scoped);
      if (resolved[name] === null) throw notFound();
    }
    if (endpoint.form && !endpoint.upload && asksToRedisplay(request.body))
      return showFormUnsaved(endpoint.form, resolved, request.body);
    const query = endpoint.query && validate(endpoint.query, request.query);
    const body = endpoint.body && validate(endpoint.body, bodyOf(request));
    const result = await endpoint.handler({ ...scoped, ...resolved, query, body });
    // Shaped before the commit, so that a reply which cannot be sent changes nothing.
    return isResponder(result) ? result : endpoint.response?.parse(result);
  }

  let result: unknown;
  try {
    result = await (endpoint.transactional ? commitIfAllowed(context, run) : run(context));
  } catch (error) {
    if (!endpoint.form) throw error;
    result = showFormAgain(endpoint.form, resolved, databaseProblem(error) ?? error);
  }
  if (isResponder(result)) return result(context);
  const shown = endpoint.shape?.withLinks(request, narrow?.(result));
  if (endpoint.kind === 'short') return reply.send({ success: true, result: shown });
  // The ETag of a GET is made from its body, so a whole record need not be serialized for it here.
  const isReadWhole = request.method === 'GET' && shown === result && !endpoint.status;
  if (isRecord(result) && !isReadWhole) describeRecord(endpoint, reply, result);
  return reply.code(endpoint.status ?? (narrow ? 200 : 204)).send(shown);
}

function isResponder(result: unknown): result is Responder {
  return typeof result === 'function';
}

// The ETag is of the whole record, so that it serves for `If-Match` whatever fields were asked for.
function describeRecord(
  { status, path }: Endpoint,
  reply: FastifyReply,
  record: { id: string },
): void {
  reply.header('etag', etagOf(record));
  if (status === 201 && !reply.hasHeader('location'))
    reply.header('location', `${fillPath(path, Object(reply.request.params))}/${record.id}`);
}
