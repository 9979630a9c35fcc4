import { z } from 'zod';
import type { Config } from '../../config.ts';
import type { Endpoint } from '../http/endpoint.ts';
import type { Route } from '../http/route.ts';
import { responseShape } from '../projection/response.ts';

export function toEndpoint(route: Route, config: Config): Endpoint {
  const { method, response, path } = route;
  const body = typeof route.body === 'function' ? route.body(config) : route.body;
  return {
    ...route,
    body: method === 'PATCH' && body instanceof z.ZodObject ? withoutDefaults(body) : body,
    response: response && z.compile(response),
    shape: response && responseShape(route, response),
    parameters: path.match(/(?<=:)\w+/g) ?? [],
  };
}

/** Zod fills in a default even below `.partial()`, which would reset that field with every change. */
function withoutDefaults(changes: z.ZodObject): z.ZodObject {
  const fields = Object.entries(changes.shape).flatMap(([name, field]) =>
    field instanceof z.ZodOptional && hasDefault(field) ? [[name, undefaulted(field)]] : [],
  );
  return fields.length ? changes.safeExtend(Object.fromEntries(fields)) : changes;
}

const hasDefault = (field: z.core.$ZodType): boolean => field._zod.optin === 'defaulted';

function undefaulted(field: z.core.$ZodType): z.core.$ZodType {
  if (!hasDefault(field)) return field;
  if (field instanceof z.ZodOptional) return z.optional(undefaulted(field.unwrap()));
  if (field instanceof z.ZodNullable) return z.nullable(undefaulted(field.unwrap()));
  if (field instanceof z.ZodDefault || field instanceof z.ZodPrefault)
    return undefaulted(field.unwrap());
  // The default is nested, as inside a transform. This wrapper hides it from `.optional()`.
  return z.preprocess((given) => given, field);
}
