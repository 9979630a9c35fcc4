import type { FastifyInstance, FastifyReply } from 'fastify';
import { checkAccessIfStale, commitIfAllowed } from '../auth/access.ts';
import { databaseProblem } from '../db/failures.ts';
import { hasUnreadForm, readForm } from '../forms/body.ts';
import { validBodies } from '../forms/edits.ts';
import { keepOrRepeatReply, onlyOnce } from '../forms/once.ts';
import { asksToRedisplay, showFormAgain, showFormUnsaved } from '../forms/show.ts';
import { contextOf } from '../http/context.ts';
import { type Endpoint, fillPath } from '../http/endpoint.ts';
import { etagOf, isRecord } from '../http/etag.ts';
import { negotiator } from '../http/negotiation.ts';
import { notFound } from '../http/problem.ts';
import type { PublicContext, Responder, Route } from '../http/route.ts';
import { validate } from '../http/validation.ts';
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
  const isForm = endpoint.kind === 'page' && endpoint.method === 'POST';
  app.route({
    ...endpoint.fastify,
    ...(isForm && { onSend: [endpoint.fastify?.onSend ?? [], keepOrRepeatReply].flat() }),
    method: endpoint.method,
    url: endpoint.path,
    config: endpoint,
    handler(request, reply) {
      const work = () => handle(choose(request), contextOf(request, reply));
      return withinLimits(endpoint, reply, isForm ? () => handleForm(reply, work) : work);
    },
  });
}

async function handleForm(reply: FastifyReply, work: () => Promise<FastifyReply>) {
  const { request } = reply;
  await using scratch = new AsyncDisposableStack();
  if (request.routeOptions.config.upload && hasUnreadForm(request)) {
    await readForm(request, scratch).finally(() => checkAccessIfStale(request));
  }
  return await onlyOnce(reply, work);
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
    if (endpoint.form && asksToRedisplay(request.body))
      return showFormUnsaved(endpoint.form, resolved, request.body);
    const query = endpoint.query && validate(endpoint.query, request.query);
    const body = endpoint.body && validate(endpoint.body, bodyOf(request));
    if (endpoint.kind === 'page') validBodies.set(request, Object(body));
    const result = await endpoint.handler({ ...scoped, ...resolved, query, body });
    // Shaped before the commit, so that a reply which cannot be sent changes nothing.
    return isResponder(result) ? result : endpoint.response?.parse(result);
  }

  let result: unknown;
  try {
    result = await (endpoint.transactional ? commitIfAllowed(context, run) : run(context));
  } catch (error) {
    const isResolved = Object.keys(endpoint.resolve ?? {}).every((name) => name in resolved);
    if (!endpoint.form || !isResolved) throw error;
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
