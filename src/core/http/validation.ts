import type { z } from 'zod';
import { type Fault, invalid } from './problem.ts';

const MAX_FAULTS = 50;
// Normalizing takes the square of their number, here and in Postgres. No script needs 30.
const MAX_ACCENTS = 200;
const ACCENT = '[\\p{M}\\uff9e\\uff9f]';
const PILED_ACCENTS = new RegExp(`(?<!${ACCENT})${ACCENT}{${MAX_ACCENTS + 1}}`, 'u');

const TOO_SMALL: Record<string, string> = {
  string: 'core.invalid.too_short',
  array: 'core.invalid.too_few_items',
};
const TOO_BIG: Record<string, string> = {
  string: 'core.invalid.too_long',
  array: 'core.invalid.too_many_items',
};

/** The parsed input, or a 422 that names each field. A schema's own messages are translation keys. */
export function validate<T>(schema: z.ZodType<T>, input: unknown): T {
  const { data, error } = schema.safeParse(input, { error: keyOf });
  const faults = error
    ? error.issues.slice(0, MAX_FAULTS).map(toFault)
    : [...unstorableText(data, [])];
  if (error || faults.length) throw invalid(faults.slice(0, MAX_FAULTS));
  return data;
}

function keyOf(issue: z.core.$ZodRawIssue): string {
  const absent = issue.input === undefined || issue.input === null || issue.input === '';
  switch (issue.code) {
    case 'too_small':
      return absent ? 'core.invalid.required' : (TOO_SMALL[issue.origin] ?? 'core.invalid.too_low');
    case 'too_big':
      return TOO_BIG[issue.origin] ?? 'core.invalid.too_high';
    case 'invalid_value':
      return 'core.invalid.option';
    case 'invalid_type':
      return absent ? 'core.invalid.required' : 'core.invalid.type';
    default:
      return 'core.invalid.format';
  }
}

function toFault(issue: z.core.$ZodIssue): Fault {
  return { field: issue.path.join('.') || null, key: issue.message, values: valuesOf(issue) };
}

function valuesOf(issue: z.core.$ZodIssue): Fault['values'] {
  if (issue.code === 'too_small') return { count: Number(issue.minimum) };
  if (issue.code === 'too_big') return { count: Number(issue.maximum) };
  if (issue.code === 'invalid_value') return { options: issue.values.join(', ') };
  if (issue.code === 'invalid_type') return { type: issue.expected };
  return issue.code === 'custom' ? issue.params : undefined;
}

// Postgres refuses a NUL, and a lone surrogate would be stored as another character.
function* unstorableText(value: unknown, path: string[]): Generator<Fault> {
  if (typeof value === 'string') {
    const field = () => path.join('.') || null;
    if (value.includes('\0') || !value.isWellFormed()) {
      yield { field: field(), key: 'core.invalid.characters' };
    } else if (value.length > MAX_ACCENTS && PILED_ACCENTS.test(value)) {
      yield { field: field(), key: 'core.invalid.accents', values: { count: MAX_ACCENTS } };
    }
  } else if (value instanceof Object) {
    for (const [key, item] of Object.entries(value)) yield* unstorableText(item, [...path, key]);
  }
}
