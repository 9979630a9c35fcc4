import { z } from 'zod';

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
