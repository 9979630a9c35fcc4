import type { FastifyInstance, FastifyRequest } from 'fastify';
import { excessValues, MAX_VALUES } from '../../lib/formats/json-size.ts';
import { invalidField, Problem } from '../http/problem.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** The bytes as they were sent, on a route that says `rawBody`. */
    rawBody: Buffer | null;
  }
}

const FORM = /^application\/x-www-form-urlencoded/i;
// As patterns, so that a plugin can put a parser of its own in their place.
const JSON_TYPES = /^application\/(merge-patch\+)?json(;|$)/i;

/** Comes before the features' plugins, which may add parsers. */
export function addBodyParsers(app: FastifyInstance): void {
  app.decorateRequest('rawBody', null);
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

  add(FORM, parseForm);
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

function tooManyValues(field: string | null, count: number): Problem {
  return invalidField(field, 'core.invalid.too_many_values', { count });
}

/** What a route's `body` schema is applied to. */
export function bodyOf(request: FastifyRequest): unknown {
  const { body = {}, query, headers, routeOptions } = request;
  const { kind, rawBody } = routeOptions.config;
  if (kind === 'api' && !rawBody && FORM.test(headers['content-type'] ?? '')) {
    throw new Problem(415, 'core.unsupported_media_type');
  }
  if (kind !== 'short') return body;
  // With a name in both the query and the body, a proxy would check one value and the route use the other.
  const twice = Object.keys(Object(query)).find((name) => Object.hasOwn(Object(body), name));
  if (twice) throw invalidField(twice, 'core.invalid.twice');
  return Object.assign({}, query, body);
}

/** A repeated name becomes a list, and `emails.0.value` a list of rows without the empty ones. */
function parseForm(text: string, maxValues: number): Record<string, unknown> {
  if (text.split('&', maxValues + 1).length > maxValues) throw tooManyValues(null, maxValues);
  const fields = Map.groupBy(new URLSearchParams(text), ([name]) => name.replace(/\.\d+\..+/s, ''));
  return Object.fromEntries(
    fields.entries().map(([field, pairs]) => {
      if (pairs.some(([name]) => name !== field)) return [field, rowsOf(field, pairs)];
      const values = pairs.map(([, value]) => value);
      return [field, values.length === 1 ? values[0] : values];
    }),
  );
}

function rowsOf(field: string, pairs: [string, string][]): object[] {
  const cells = pairs.map(([name, value]) => {
    const [row, column] = name.slice(field.length + 1).split('.');
    return { row, column, value };
  });
  return [...Map.groupBy(cells, ({ row }) => row).values()]
    .filter((row) => row.some(({ value }) => value.trim()))
    .map((row) => Object.fromEntries(row.map(({ column, value }) => [column, value])));
}
