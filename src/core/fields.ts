import { z } from 'zod';

/** One line of text. A line break becomes a space, as it would in the form's input. */
export function line(max: number): z.ZodString {
  return z
    .string()
    .overwrite((value) => value.replace(/[\r\n]+/g, ' '))
    .trim()
    .max(max);
}

/** Several lines. Forms send CRLF, so line ends are evened out. */
export function text(max: number): z.ZodString {
  return z
    .string()
    .overwrite((value) => value.replace(/\r\n?/g, '\n'))
    .max(max);
}

/** A browser leaves out a checkbox that is not ticked. */
export const checkbox = z.stringbool().default(false);

/** A query parameter or form field that may be given several times. */
export function repeatable<T>(list: z.ZodType<T[]>): z.ZodType<T[]> {
  return z.preprocess((value) => [value].flat().filter(Boolean), list).prefault([]);
}

/** What every stored record has besides its id. */
export const timestamps = { createdAt: z.date(), updatedAt: z.date() };
