import { z } from 'zod';
import { StartError } from '../errors.ts';
import type { ResponseShape } from '../http/endpoint.ts';
import { type JsonSchema, jsonSchemaOf, propertiesOf } from '../http/endpoint.ts';
import { hasPrefix } from '../http/links.ts';
import { Problem } from '../http/problem.ts';
import type { Route } from '../http/route.ts';
import { translatorFor } from '../i18n.ts';
import { linkerOf } from './links.ts';
import { parseProjection, type Selection, select, unknownField } from './project.ts';

const FieldsQuery = z.object({ fields: z.union([z.string(), z.array(z.string())]).optional() });
const EVERYTHING = parseProjection('*');

/** Applies a route's own `projection`, and stops the start if that is wrong. */
export function responseShape(
  { method, path, projection }: Route,
  response: z.ZodType,
): ResponseShape {
  const whole = jsonSchemaOf(response, 'output');
  const siblings = Object.keys(propertiesOf(whole));
  const isList = propertiesOf(whole).items?.type === 'array' && !siblings.includes('id');

  // On a list, a projection speaks of each item, and the rest of the page stays.
  function parse(text: string): Selection {
    const selection = parseProjection(text);
    if (!isList) return selection;
    return {
      all: false,
      fields: new Map(siblings.map((name) => [name, name === 'items' ? selection : EVERYTHING])),
    };
  }
  const check = (schema: JsonSchema, selection: Selection) =>
    prune(schema, selection, isList ? null : '');

  try {
    const own = projection === undefined ? EVERYTHING : parse(projection);
    const schema = check(whole, own);
    const link = linkerOf(schema);
    return {
      schema,
      withLinks: (request, result) => (link && hasPrefix(request) ? link(result, request) : result),
      narrowedBy(query) {
        const { fields } = FieldsQuery.parse(query);
        if (fields === undefined) return (result) => select(result, own);
        const asked = parse(String(fields));
        check(schema, asked);
        return (result) => select(select(result, own), asked);
      },
    };
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const cause = translatorFor('en')(error.key, error.details.values);
    throw new StartError(`The projection of ${method} ${path} is wrong. ${cause}`);
  }
}

/** The schema of what `selection` leaves. `path` is null above a list's items. */
function prune(schema: JsonSchema, selection: Selection, path: string | null): JsonSchema {
  if (selection.fields.size === 0) return schema;
  const { anyOf, items, additionalProperties } = schema;
  if (anyOf)
    return {
      ...schema,
      anyOf: anyOf.map((each) => (each.type === 'null' ? each : prune(each, selection, path))),
    };
  if (items instanceof Object && !Array.isArray(items))
    return { ...schema, items: prune(items, selection, path) };

  const known = new Map(Object.entries(propertiesOf(schema)));
  const kept = Array.from(selection.fields, ([name, inner]) => {
    const field = known.get(name) ?? additionalProperties;
    if (!(field instanceof Object)) throw unknownField((path ?? '') + name);
    return [name, prune(field, inner, path === null ? '' : `${path}${name}.`)];
  });
  if (selection.all) return schema;
  const required = schema.required?.filter((name) => selection.fields.has(name));
  return { ...schema, properties: Object.fromEntries(kept), required };
}
