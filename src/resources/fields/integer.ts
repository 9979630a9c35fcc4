import { z } from 'zod';
import { fromText, invalidField } from '../../core/index.ts';
import { quoted, withoutLastZeros } from '../../lib/formats/index.ts';
import type { FieldOf, FieldOptions, FieldType, None } from './field.ts';
import { exampleNumber, NUMBER, readNumber, withLimits } from './shared.ts';

export const WHOLE_NUMBER = {
  ...NUMBER,
  sqlType: 'integer',
  prisma: 'Int',
  output: z.int(),
  filter: fromText(z.int32()),
  range: { schema: fromText(z.int32()) },
  read(text, reading) {
    const plain = withoutLastZeros(readNumber(text, reading).plain);
    if (!plain.includes('.')) return Number(plain);
    throw invalidField(null, 'core.invalid.whole_number', { value: quoted(text) });
  },
} satisfies Partial<FieldType>;

/** A whole number of 32 bits. */
export function integer<const O extends FieldOptions<number> = None>(
  options?: O,
): FieldOf<number, O> {
  return {
    ...WHOLE_NUMBER,
    type: 'integer',
    input: withLimits(z.int32(), { ...options }, Number),
    widensFrom: /^serial$/,
    // A year or a room's number is written with no separator.
    show: (value, reader) =>
      Math.abs(Number(value)) < 10_000 ? { text: String(value) } : NUMBER.show(value, reader),
    example: (n) => exampleNumber(n, { ...options }),
    ...options,
  };
}
