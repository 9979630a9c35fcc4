import { z } from 'zod';
import type { Config } from '../../config.ts';
import { type ResponseShape, responseShape } from '../projection/response.ts';
import type { Route } from './route.ts';

/** A route, with all that can be worked out at start. */
export interface Endpoint extends Route {
  body?: z.ZodType;
  shape?: ResponseShape;
  /** The names of the parameters in its path. */
  parameters: string[];
}

export function toEndpoint(route: Route, config: Config): Endpoint {
  const { body, response, path } = route;
  return {
    ...route,
    body: typeof body === 'function' ? body(config) : body,
    response: response && z.compile(response),
    shape: response && responseShape(route, response),
    parameters: path.match(/(?<=:)\w+/g) ?? [],
  };
}

export function fillPath(path: string, values: Record<string, unknown>): string {
  return path.replace(/:(\w+)/g, (_, name) =>
    encodeURIComponent(String(values[name] ?? '').toWellFormed()),
  );
}
