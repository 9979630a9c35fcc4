import type { FastifyRequest } from 'fastify';
import { type JsonSchema, propertiesOf } from '../http/endpoint.ts';
import { linkTo } from '../http/links.ts';

type Linker = (value: unknown, request: FastifyRequest) => unknown;

/** A function that turns each `link` field of a reply into a link, or null if its schema has none. */
export function linkerOf(schema: JsonSchema): Linker | null {
  const { anyOf, items } = schema;
  if (schema['x-link'])
    return (path, request) => (typeof path === 'string' ? linkTo(request, path) : path);
  if (anyOf) return anyOf.map(linkerOf).find(Boolean) ?? null;
  if (items instanceof Object && !Array.isArray(items)) {
    const link = linkerOf(items);
    return (
      link &&
      ((list, request) => (Array.isArray(list) ? list.map((item) => link(item, request)) : list))
    );
  }

  const fields = Object.entries(propertiesOf(schema)).flatMap(([name, field]) => {
    const link = linkerOf(field);
    return link ? [{ name, link }] : [];
  });
  if (fields.length === 0) return null;
  return (record, request) => {
    if (!(record instanceof Object)) return record;
    const copy: Record<string, unknown> = { ...record };
    for (const { name, link } of fields) copy[name] &&= link(copy[name], request);
    return copy;
  };
}
