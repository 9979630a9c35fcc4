import { z } from 'zod';
import { messageOf } from '../errors.ts';
import { exactNumber } from './column-types.ts';

/** The column of each field whose name is not simply the column's in camelCase. */
export type Aliases = Record<string, string>;

type Convert = (value: unknown) => unknown;

export function snakeCase(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** Builds the function that turns one row of these columns into the schema's DTO. */
export function rowMapper<S extends z.ZodObject>(
  schema: S,
  columns: string[],
  aliases: Aliases = {},
): (row: unknown[]) => z.output<S> {
  const fields = Object.entries<z.ZodType>(schema.shape).flatMap(([field, type]) => {
    const column = aliases[field] ?? (columns.includes(field) ? field : snakeCase(field));
    const index = columns.indexOf(column);
    if (index !== columns.lastIndexOf(column)) {
      throw new Error(`The query has several columns named "${column}"`);
    }
    if (index >= 0) return [{ field, column, index, convert: converterTo(type) }];
    if (type.safeParse(undefined).success) return [];
    throw new Error(`The query has no column "${column}" for the field "${field}"`);
  });

  return (row) => {
    const values: Record<string, unknown> = {};
    for (const { field, column, index, convert } of fields) {
      try {
        values[field] = convert(row[index]);
      } catch (error) {
        throw new Error(`Column "${column}": ${messageOf(error)}`);
      }
    }
    const { data, error } = schema.safeParse(values);
    if (error) throw new Error(`A row does not fit its schema: ${z.prettifyError(error)}`);
    return data;
  };
}

const keep: Convert = (value) => value;
const toNumber: Convert = (value) => (typeof value === 'string' ? exactNumber(value) : value);
const toText: Convert = (value) => (typeof value === 'number' ? String(value) : value);
const toDate: Convert = (value) => (typeof value === 'string' ? new Date(value) : value);
const toBigInt: Convert = (value) =>
  typeof value === 'string' || typeof value === 'number' ? BigInt(value) : value;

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
