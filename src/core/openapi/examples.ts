import { type JsonSchema, propertiesOf } from '../http/endpoint.ts';

const BY_FORMAT: Record<string, string> = {
  'date-time': '2026-01-15T09:30:00.000Z',
  date: '2026-01-15',
  uuid: '019bc0f4-8a40-7c3e-9d52-6f1b2a7c4e10',
  email: 'name@example.com',
  uri: 'https://example.com/page',
};

/** Built from each field's `.meta({ examples })`, and where it has none, from its type. */
export function exampleOf(schema: JsonSchema, name = 'text'): unknown {
  const { examples, anyOf, items, type, format, minimum = 1 } = schema;
  const given = examples?.[0] ?? schema.const ?? schema.enum?.[0];
  if (given !== undefined) return given;
  if (anyOf?.[0]) return exampleOf(anyOf[0], name);
  switch (Array.isArray(type) ? type[0] : type) {
    case 'object':
      return Object.fromEntries(
        Object.entries(propertiesOf(schema)).map(([key, each]) => [key, exampleOf(each, key)]),
      );
    case 'array':
      return items instanceof Object && !Array.isArray(items) ? [exampleOf(items, name)] : [];
    case 'integer':
    case 'number':
      return Math.max(minimum, 1);
    case 'boolean':
      return true;
    default:
      return BY_FORMAT[name === 'id' ? 'uuid' : (format ?? '')] ?? `Example ${name}`;
  }
}
