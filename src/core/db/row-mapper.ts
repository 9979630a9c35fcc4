import { z } from 'zod';
import { messageOf } from '../errors.ts';
import { exactNumber } from './column-types.ts';

/** The column of each field whose name is not simply the column's in camelCase. */
export type Aliases = Record<string, string>;

type Convert = (value: unknown) => unknown;

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** The columns that a DTO is read from, where it needs no aliases. */
export function columnsOf(schema: z.ZodObject): string[] {
  return planOf(schema).fields.map(({ snake }) => snake);
}

/** The DTO of a row that Prisma answered with. */
export function toDto<S extends z.ZodObject>(schema: S, row: object): z.output<S> {
  return rowMapper(schema, Object.keys(row))(Object.values(row));
}

/** Builds the function that turns one row of these columns into the schema's DTO. */
export function rowMapper<S extends z.ZodObject>(
  schema: S,
  columns: string[],
  aliases: Aliases = {},
): (row: unknown[]) => z.output<S> {
  const { compiled, fields } = planOf(schema);
  const placed = fields
    .map(({ field, snake, convert, optional }) => {
      const column = aliases[field] ?? (columns.includes(field) ? field : snake);
      const index = columns.indexOf(column);
      if (index !== columns.lastIndexOf(column))
        throw new Error(`The query has several columns named "${column}"`);
      if (index < 0 && !optional)
        throw new Error(`The query has no column "${column}" for the field "${field}"`);
      return { field, column, index, convert };
    })
    .filter(({ index }) => index >= 0);

  return (row) => {
    const values: Record<string, unknown> = {};
    for (const { field, column, index, convert } of placed) {
      try {
        values[field] = convert(row[index]);
      } catch (error) {
        throw new Error(`Column "${column}": ${messageOf(error)}`);
      }
    }
    const { data, error } = compiled.safeParse(values);
    if (error) throw new Error(`A row does not fit its schema: ${z.prettifyError(error)}`);
    return data;
  };
}

interface Plan<S> {
  compiled: S;
  fields: { field: string; snake: string; convert: Convert; optional: boolean }[];
}

const plans = new WeakMap<z.ZodObject, Plan<z.ZodObject>>();

/** What depends on the schema alone, worked out at its first use. */
function planOf<S extends z.ZodObject>(schema: S): Plan<S>;
function planOf(schema: z.ZodObject): Plan<z.ZodObject> {
  const plan = plans.get(schema) ?? {
    compiled: z.compile(schema),
    fields: Object.entries<z.ZodType>(schema.shape).map(([field, type]) => ({
      field,
      snake: snakeCase(field),
      convert: converterTo(type),
      optional: type.safeParse(undefined).success,
    })),
  };
  plans.set(schema, plan);
  return plan;
}

const keep: Convert = (value) => value;
const toNumber: Convert = (value) => (typeof value === 'string' ? exactNumber(value) : value);
const toDate: Convert = (value) => (typeof value === 'string' ? new Date(value) : value);
const toBigInt: Convert = (value) =>
  typeof value === 'string' || typeof value === 'number' ? BigInt(value) : value;
const toText: Convert = (value) => {
  if (typeof value === 'string') return value;
  return typeof value === 'number'
    ? String(value)
    : value instanceof Date
      ? value.toISOString()
      : value;
};

function converterTo(type: z.core.$ZodType): Convert {
  if (type instanceof z.core.$ZodString) return toText;
  if (type instanceof z.core.$ZodNumber) return toNumber;
  if (type instanceof z.ZodBigInt) return toBigInt;
  if (type instanceof z.ZodDate) return toDate;
  if (type instanceof z.ZodPipe) return converterTo(type.in);
  if (type instanceof z.ZodNullable) return converterTo(type.unwrap());
  if (type instanceof z.ZodOptional || type instanceof z.ZodDefault) {
    const convert = converterTo(type.unwrap());
    const takesNull = z.safeParse(type, null).success;
    return (value) => (value === null && !takesNull ? undefined : convert(value));
  }
  if (type instanceof z.ZodArray) {
    const convert = converterTo(type.element);
    return (value) => (Array.isArray(value) ? value.map(convert) : value);
  }
  return keep;
}
