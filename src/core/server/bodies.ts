import type { FastifyInstance, FastifyRequest } from 'fastify';
import { excessValues, MAX_VALUES } from '../../lib/formats/json-size.ts';
import { FORM_TYPE, parseForm, tooManyValues } from '../forms/body.ts';
import { invalidField, Problem } from '../http/problem.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** The bytes as they were sent, on a route that says `rawBody`. */
    rawBody: Buffer | null;
  }
}

// As patterns, so that a plugin can put a parser of its own in their place.
const JSON_TYPES = /^application\/(merge-patch\+)?json(;|$)/i;

/** Comes before the features' plugins, which may add parsers. */
export function addBodyParsers(app: FastifyInstance): void {
  app.decorateRequest('rawBody', null);
  app.decorateRequest('uploads', null);
  app.removeAllContentTypeParsers();
  addParsers(app);
}

/** For the routes that say `upload`, which read the body themselves. */
export function leaveBodiesUnread(scope: FastifyInstance): void {
  scope.removeAllContentTypeParsers();
  scope.addContentTypeParser('*', (_request, _body, done) => done(null));
}

/** For the routes that say `rawBody`. They take any type, and JSON and forms are parsed as well. */
export function keepRawBodies(scope: FastifyInstance): void {
  const keep = (request: FastifyRequest, bytes: Buffer) => {
    request.rawBody = bytes;
  };
  scope.removeAllContentTypeParsers();
  addParsers(scope, keep);
  scope.addContentTypeParser(
    '*',
    { parseAs: 'buffer' },
    async (request: FastifyRequest, bytes: Buffer) => keep(request, bytes),
  );
}

function addParsers(
  app: FastifyInstance,
  onBytes?: (request: FastifyRequest, bytes: Buffer) => void,
): void {
  const parseJson = app.getDefaultJsonParser('error', 'error');

  function add(
    types: RegExp,
    parse: (text: string, maxValues: number, request: FastifyRequest) => unknown,
  ): void {
    app.addContentTypeParser(
      types,
      { parseAs: 'buffer' },
      async (request: FastifyRequest, bytes: Buffer) => {
        onBytes?.(request, bytes);
        return parse(
          bytes.toString(),
          request.routeOptions.config.maxValues ?? MAX_VALUES,
          request,
        );
      },
    );
  }

  add(FORM_TYPE, parseForm);
  add(JSON_TYPES, (text, maxValues, request) => {
    // Many clients announce JSON on a request that has no body.
    if (text === '') return undefined;
    const excess = excessValues(text, maxValues);
    if (excess) throw tooManyValues(excess.field, maxValues);
    return new Promise((resolve, reject) => {
      parseJson(request, text, (error, body) => (error ? reject(error) : resolve(body)));
    });
  });
}

/** What a route's `body` schema is applied to. */
export function bodyOf(request: FastifyRequest): unknown {
  const { body = {}, query, headers, routeOptions } = request;
  const { kind, rawBody } = routeOptions.config;
  if (kind === 'api' && !rawBody && FORM_TYPE.test(headers['content-type'] ?? '')) {
    throw new Problem(415, 'core.unsupported_media_type');
  }
  if (kind !== 'short') return body;
  // With a name in both the query and the body, a proxy would check one value and the route use the other.
  const twice = Object.keys(Object(query)).find((name) => Object.hasOwn(Object(body), name));
  if (twice) throw invalidField(twice, 'core.invalid.twice');
  return Object.assign({}, query, body);
}
