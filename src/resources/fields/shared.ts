// What several types have in common.
import { z } from 'zod';
import { invalidField } from '../../core/index.ts';
import { parseNumber, quoted } from '../../lib/formats/index.ts';
import type { FieldOptions, FieldType, Reader, Reading } from './field.ts';

export const sqlText = (text: string): string => `'${text.replaceAll("'", "''")}'`;

/** An index entry holds 2,700 bytes, so a text is sorted by its start and compared by its hash. */
export const TEXT = {
  sqlType: 'text',
  prisma: 'String',
  output: z.string(),
  order: { key: (column) => `left(${column}, 200) collate "und-x-icu"`, filler: `''` },
  identity: (value) => `md5(${value})`,
} satisfies Partial<FieldType>;

export function withLength(schema: z.ZodString, { min, max, optional }: FieldOptions): z.ZodString {
  const atLeast = schema.min(Number(min ?? (optional ? 0 : 1)));
  return max === undefined ? atLeast : atLeast.max(Number(max));
}

/** `rankOf` turns a value, and a limit, into something that compares rightly. */
export function withLimits<S extends z.ZodType>(
  schema: S,
  { min, max }: FieldOptions,
  rankOf: (value: string) => number | bigint,
): S {
  const limited = (given: S, limit: unknown, message: string, sign: 1 | -1): S => {
    if (limit === undefined) return given;
    const bound = rankOf(String(limit));
    const fits = (value: unknown) =>
      sign > 0 ? rankOf(String(value)) >= bound : rankOf(String(value)) <= bound;
    return given.refine(fits, { message, params: { limit }, when: ({ issues }) => !issues.length });
  };
  return limited(limited(schema, min, 'core.invalid.at_least', 1), max, 'core.invalid.at_most', -1);
}

/** A decimal as a whole number of its smallest units, so that no float is needed to compare two. */
export function scaled(decimal: string): bigint {
  const [whole = '', fraction = ''] = decimal.split('.');
  return BigInt(whole + fraction.padEnd(30, '0'));
}

/** The nth of some whole numbers within a field's limits. */
export function exampleNumber(n: number, { min, max }: FieldOptions): number {
  const low = Math.ceil(Number(min ?? Math.min(1, Number(max ?? 10) - 9)));
  const span = Math.floor(Number(max ?? low + 999)) - low + 1;
  return span > 0 ? low + ((n * 7) % span) : Number(min);
}

/** The plain digits of a number as people write it, and the unit that it came with. */
export function readNumber(text: string, { decimal, hasPercents, warn }: Reading) {
  const values = { value: quoted(text) };
  const written = parseNumber(text);
  if (!written) throw invalidField(null, 'core.invalid.number', values);
  const { point, comma, unit } = written;
  const isAmbiguous = Boolean(point && comma && point !== comma);
  const plain = isAmbiguous ? decimal && written[decimal] : (point ?? comma);
  if (!plain) throw invalidField(null, 'core.import.open_number', values);
  // Beside 19%, a 0.07 may be a cell that has lost its format.
  if (hasPercents && !unit && /^-?0\.0*[1-9]/.test(plain))
    warn?.({ key: 'core.import.no_percent', values });
  return { plain, unit, isAmbiguous };
}

const formats = new Map<string, Intl.NumberFormat>();

const isNumeral = (text: string): text is `${number}` => /^-?\d/.test(text);

/** With just the digits that it has. Intl is given the text, since a float would lose some. */
export function formatNumber(value: unknown, language: string, currency?: string): string {
  const plain = String(value);
  const digits = plain.split('.')[1]?.length ?? 0;
  const key = `${language} ${digits} ${currency}`;
  const format =
    formats.get(key) ??
    new Intl.NumberFormat(language, {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      ...(currency && { style: 'currency', currency }),
    });
  formats.set(key, format);
  return isNumeral(plain) ? format.format(plain) : plain;
}

export const decimalMarkOf = (language: string) =>
  formatNumber('0.5', language).includes(',') ? 'comma' : 'point';

export const NUMBER = {
  quantity: 'number',
  order: { filler: '0' },
  titleRank: 14,
  control: () => ({ inputmode: 'decimal' }),
  show: (value, { language }) => ({ text: formatNumber(value, language) }),
  write: (value, { language }: Reader) =>
    decimalMarkOf(language) === 'comma' ? String(value).replace('.', ',') : String(value),
} satisfies Partial<FieldType>;
