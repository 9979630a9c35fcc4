import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Route } from './route.ts';

export interface ResponseShape {
  /** What the route answers with when the caller narrows nothing. */
  schema: JsonSchema;
  /** Checks the caller's `?fields=`, and returns the function that cuts a result down. */
  narrowedBy(query: unknown): (result: unknown) => unknown;
  /** The result with a link in place of each path in a `link` field. */
  withLinks(request: FastifyRequest, result: unknown): unknown;
}

/** A route, with all that can be worked out at start. */
export interface Endpoint extends Route {
  body?: z.ZodType;
  shape?: ResponseShape;
  /** The names of the parameters in its path. */
  parameters: string[];
}

declare module 'fastify' {
  interface FastifyContextConfig {
    shape?: ResponseShape;
  }
}

export function fillPath(path: string, values: Record<string, unknown>): string {
  return path.replace(/:(\w+)/g, (_, name) =>
    encodeURIComponent(String(values[name] ?? '').toWellFormed()),
  );
}

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** A Zod schema as it looks in JSON: what a caller sends (`input`), or is sent (`output`). */
export function jsonSchemaOf(schema: z.ZodType, io: 'input' | 'output'): JsonSchema {
  const { $schema, ...described } = z.toJSONSchema(schema, {
    io,
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      if (zodSchema instanceof z.ZodDate)
        Object.assign(jsonSchema, { type: 'string', format: 'date-time' });
      // These only restate the type, at length.
      if (jsonSchema.format) delete jsonSchema.pattern;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
    },
  });
  return described;
}

export function propertiesOf({ properties = {} }: JsonSchema): Record<string, JsonSchema> {
  return Object.fromEntries(
    Object.entries(properties).flatMap(([name, each]) =>
      each instanceof Object ? [[name, each]] : [],
    ),
  );
}
