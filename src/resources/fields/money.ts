import { z } from 'zod';
import { decimal, invalidField } from '../../core/index.ts';
import {
  isUnitOf,
  parseNumber,
  quoted,
  remembering,
  withoutLastZeros,
} from '../../lib/formats/index.ts';
import type { FieldOf, FieldOptions, None } from './field.ts';
import { exampleNumber, formatNumber, NUMBER, readNumber, scaled, withLimits } from './shared.ts';

// By ISO 4217, where they are not two. Those of Intl differ from it, and change between versions.
const DIGITS: [digits: number, currencies: string][] = [
  [0, 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF'],
  [3, 'BHD IQD JOD KWD LYD OMR TND'],
  [4, 'CLF UYW'],
];
const WHOLE_DIGITS = 18;
const SCALE =
  /\b(cents?|ct|pence|thousands?|millions?|tsd|mio|000s?|[km](eur|usd))\b|\b[km]\p{Sc}/iu;

/** An amount in one currency, with just that currency's digits. It is a string in JSON. */
export function money<const O extends FieldOptions<string> = None>(
  currency: string,
  options?: O,
): FieldOf<string, O> {
  const digits = DIGITS.find(([, currencies]) => currencies.includes(currency))?.[0] ?? 2;

  function padded(amount: string): string {
    const [whole = '', fraction = ''] = amount
      .replace(/^-(?=[0.]+$)|(?<=^-?)0+(?=\d)/g, '')
      .split('.');
    return digits
      ? `${whole}.${fraction.padEnd(digits, '0')}`
      : amount.includes('.')
        ? amount
        : whole;
  }
  const fits = new RegExp(`^-?\\d{1,${WHOLE_DIGITS}}(\\.\\d{0,${digits}})?$`);
  const amount = decimal
    .refine((value) => fits.test(value), {
      message: 'core.invalid.amount',
      params: { count: digits },
      when: ({ issues }) => !issues.length,
    })
    .overwrite(padded)
    .meta({ examples: [padded('12')], description: `An amount in ${currency}` });

  const isOther = remembering((unit) => !isUnitOf(currency, unit));

  return {
    ...NUMBER,
    type: `money(${currency})`,
    sqlType: `numeric(${WHOLE_DIGITS + digits}, ${digits})`,
    prisma: `Decimal @db.Decimal(${WHOLE_DIGITS + digits}, ${digits})`,
    output: z.string(),
    input: withLimits(amount, { ...options }, scaled),
    filter: decimal,
    range: { schema: decimal },
    quantity: 'amount',
    titleRank: 13,
    widensFrom: /^integer$/,
    isOtherUnit(text) {
      const { unit } = parseNumber(`1 ${text}`) ?? {};
      return unit ? isOther(unit) : SCALE.test(text);
    },
    read(text, reading) {
      const { plain, unit, isAmbiguous } = readNumber(text, reading);
      if (unit && isOther(unit))
        throw invalidField(null, 'core.invalid.currency', { value: quoted(text), currency });
      // Someone who types 1.500 in a form may mean 1,500, so it does not pass for 1.50.
      return isAmbiguous && !reading.warn ? plain : withoutLastZeros(plain);
    },
    show: (value, { language }) => ({
      text: formatNumber(padded(String(value)), language, currency),
    }),
    example: (n) => padded(String(exampleNumber(n * 5, { ...options }))),
    fault: () =>
      !Intl.supportedValuesOf('currency').includes(currency) &&
      `has the currency "${currency}", which is no code of ISO 4217, such as EUR`,
    ...options,
  };
}
