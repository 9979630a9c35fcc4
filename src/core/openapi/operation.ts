import { STATUS_CODES } from 'node:http';
import type { FastifyInstance, FastifySchema } from 'fastify';
import { ruleOf } from '../auth/route-rules.ts';
import { MEDIA_TYPES } from '../http/download.ts';
import { type Endpoint, type JsonSchema, jsonSchemaOf } from '../http/endpoint.ts';
import { JSON_TYPE } from '../http/negotiation.ts';
import { translatorFor } from '../i18n.ts';
import { exampleOf } from './examples.ts';

const FILE: JsonSchema = { type: 'string', format: 'binary', examples: ['The bytes of the file'] };
const FIELDS: JsonSchema = {
  type: 'string',
  description:
    'The fields to answer with, as in `id, emails.value`. On a list, those of each item. The rest are left out, even if marked as required',
};

/** One route, in the form that @fastify/swagger turns into an OpenAPI operation. */
export function operationOf(app: FastifyInstance, endpoint: Endpoint): FastifySchema {
  const { method, path, summary, parameters, query, shape } = endpoint;
  const roles = ruleOf(app, path, endpoint).roles.map((anyOf) => anyOf.join(' or '));
  const given = query ? jsonSchemaOf(query, 'input') : {};
  const words =
    path
      .replace('/api/', '')
      .replace(':', 'by-')
      .match(/[a-z0-9]+/gi) ?? [];
  return {
    operationId:
      method.toLowerCase() +
      words.map((word) => word.replace(/^./, (first) => first.toUpperCase())).join(''),
    summary,
    description: roles.length ? `Needs the role ${roles.join(' and ')}.` : undefined,
    tags: [
      app.features.find(({ routes }) => routes.some((each) => each.path === path))?.name ?? 'core',
    ],
    security: endpoint.public ? [] : [{ bearer: [] }],
    params: textsNamed(parameters),
    querystring: {
      ...given,
      ...objectOf({ ...given.properties, ...(shape && { fields: FIELDS }) }),
    },
    ...(method === 'PATCH' && { headers: textsNamed(['If-Match']) }),
    ...(endpoint.ranges && { headers: textsNamed(['Range', 'If-Range', 'If-None-Match']) }),
    ...requestBody(endpoint),
    response: { ...success(endpoint), ...errorReplies(app, endpoint) },
  };
}

function objectOf(properties: JsonSchema['properties']): JsonSchema {
  return { type: 'object', properties };
}

function textsNamed(names: string[]): JsonSchema {
  return objectOf(Object.fromEntries(names.map((name) => [name, { type: 'string' }])));
}

function content(types: string[], schema: JsonSchema): { content: object } {
  const example = exampleOf(schema);
  return {
    content: Object.fromEntries(
      types.map((type) => [type, { schema: { ...schema, examples: [example] } }]),
    ),
  };
}

function requestBody({ upload, body, kind }: Endpoint): FastifySchema {
  if (upload) {
    const form = content(['multipart/form-data'], {
      ...objectOf({ file: FILE }),
      required: ['file'],
    });
    return {
      body: {
        content: { ...form.content, ...content(['application/octet-stream'], FILE).content },
      },
    };
  }
  const types = kind === 'short' ? [JSON_TYPE, 'application/x-www-form-urlencoded'] : [JSON_TYPE];
  return body ? { body: content(types, jsonSchemaOf(body, 'input')) } : {};
}

function success({ kind, shape, status, downloads, ranges, stream }: Endpoint): object {
  const reply = (code: number, body: object) => ({
    [code]: { description: STATUS_CODES[code], ...body },
  });
  if (downloads) {
    const file = content(
      downloads.map((each) => MEDIA_TYPES[each] ?? each),
      FILE,
    );
    const conditional = { ...reply(206, file), ...reply(304, { type: 'null' }) };
    return { ...reply(200, file), ...(ranges && conditional) };
  }
  if (stream)
    return reply(200, content(['text/event-stream'], { type: 'string', examples: [stream] }));
  if (kind === 'short') {
    const properties = {
      success: { type: 'boolean' as const },
      ...(shape && { result: shape.schema }),
    };
    return reply(
      200,
      content([JSON_TYPE], { ...objectOf(properties), required: Object.keys(properties) }),
    );
  }
  return shape
    ? reply(status ?? 200, content([JSON_TYPE], shape.schema))
    : reply(status ?? 204, { type: 'null' });
}

const SHORT_ERROR = {
  type: 'object',
  properties: { success: { const: false }, errorMessage: { type: 'string' } },
  required: ['success', 'errorMessage'],
};

/** The errors that follow from a route's definition, and those that it lists itself. */
export function errorReplies(app: FastifyInstance, endpoint: Endpoint): object {
  const { method, path, body, query, shape, upload, parameters, kind } = endpoint;
  const writes = method !== 'GET';
  const { roles, signInOnly } = ruleOf(app, path, endpoint);
  const applies = {
    400: body || shape || upload,
    401: !endpoint.public,
    403: writes || endpoint.verified || roles.length > 0 || signInOnly,
    404: parameters.length > 0,
    406: shape,
    409: writes,
    412: method === 'PATCH' || (method === 'DELETE' && endpoint.transactional),
    413: body || upload,
    415: body,
    416: endpoint.ranges,
    422: body || query || upload,
    429: true,
    503: true,
  };
  const statuses = Object.entries(applies).flatMap(([status, does]) =>
    does ? Number(status) : [],
  );
  const content =
    kind === 'short'
      ? { [JSON_TYPE]: { schema: SHORT_ERROR } }
      : { 'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } } };
  return Object.fromEntries(
    [...statuses, ...(endpoint.errors ?? [])].map((status) => [
      status,
      { description: translatorFor('en')(`core.status.${status}`), content },
    ]),
  );
}
