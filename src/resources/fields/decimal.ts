import { z } from 'zod';
import { decimal as digits } from '../../core/index.ts';
import type { FieldOf, FieldOptions, None } from './field.ts';
import { exampleNumber, NUMBER, readNumber, scaled, withLimits } from './shared.ts';

/** A number with any digits. It is a string in JSON, so that none is lost. */
export function decimal<const O extends FieldOptions<string> = None>(
  options?: O,
): FieldOf<string, O> {
  return {
    ...NUMBER,
    type: 'decimal',
    sqlType: 'numeric',
    prisma: 'Decimal @db.Decimal',
    output: z.string(),
    input: withLimits(digits, { ...options }, scaled),
    filter: digits,
    range: { schema: digits },
    widensFrom: /^(integer|money\(.*)$/,
    read: (text, reading) => readNumber(text, reading).plain,
    example: (n) => String(exampleNumber(n, { ...options })),
    ...options,
  };
}
