import { trimmed } from './marks.ts';

export type DecimalMark = 'point' | 'comma';

/** A number as plain digits, for each decimal mark with which its text makes sense. */
export interface WrittenNumber extends Partial<Record<DecimalMark, string>> {
  /** A currency's sign or code, or a percent sign. */
  unit?: string;
}

// Those that are written with neither a sign nor their code.
const CURRENCY_WORDS = new Map(
  Object.entries({
    ...{ Euros: 'EUR', Euro: 'EUR', euros: 'EUR', euro: 'EUR', eur: 'EUR', usd: 'USD' },
    ...{ kr: 'DKK ISK NOK SEK', zł: 'PLN', Kč: 'CZK', Ft: 'HUF', lei: 'MDL RON', руб: 'BYN RUB' },
    ...{ Fr: 'CHF XAF XOF XPF', Rs: 'INR LKR MUR NPR PKR', Rp: 'IDR', R: 'ZAR', TL: 'TRY' },
    ...{ đ: 'VND', 円: 'JPY', 元: 'CNY HKD TWD', 원: 'KRW' },
  }),
);
const UNIT = `[A-Z]{0,3}\\p{Sc}|[A-Z]{3}|(?:${[...CURRENCY_WORDS.keys()].join('|')})\\.?|%`;
// As accounts show a zero.
const NOTHING = new RegExp(`(?<=^(?:${UNIT}) ?)[-–]$|^[-–](?= ?(?:${UNIT})$)`, 'u');
const SIGN = '[-+−–]';
const NUMBER = new RegExp(
  `^(${SIGN}?) ?(${UNIT})? ?(${SIGN}?) ?([\\d.,](?:[\\d.,'’ ]*[\\d.,])?) ?(${SIGN}?) ?(${UNIT})?(${SIGN}?)$`,
  'u',
);
// Groups of three digits or, as in India, of two before the last.
const digitsWith = (mark: string, group: string) =>
  new RegExp(
    `^(\\d*|[1-9]\\d{0,2}([${group}'’ ])(?:(?:\\d{3}\\2)*|(?:\\d\\d\\2)*)\\d{3})(?:[${mark}](\\d*))?$`,
  );
const DIGITS = { point: digitsWith('.', ','), comma: digitsWith(',', '.') };
const CURRENCIES = new Set(Intl.supportedValuesOf('currency'));

/** `1.25E+02` as plain digits. A spreadsheet also writes a number so that it has cut short, which is none. */
function fromExponent(text: string): WrittenNumber | null {
  const [, sign, first = '', rest = '', power] =
    /^(-?)(\d)(?:[.,](\d+))?E([+-]?\d\d?)$/i.exec(text) ?? [];
  const [digits, point] = [first + rest, Number(power) + 1];
  if (!power || point > Math.max(digits.length, 10)) return null;
  const padded = '0'.repeat(Math.max(0, 1 - point)) + digits.padEnd(point, '0');
  const at = Math.max(point, 1);
  const plain = sign + withoutLastZeros(`${padded.slice(0, at)}.${padded.slice(at)}0`);
  return { point: plain, comma: plain };
}

/** Reads `1.355,90`, `1'355.90 CHF`, `($12.50)`, `12.50-` and the like. Null for what is no number. */
export function parseNumber(written: string): WrittenNumber | null {
  if (/^(0|[1-9]\d{0,28})$/.test(written)) return { point: written, comma: written };
  if (written.length > 100) return null;
  if (/\dE[+-]?\d/i.test(written)) return fromExponent(trimmed(written));
  // In `12.–`, the dash stands for no cents.
  const text = trimmed(written.normalize('NFKC'))
    .replace(/(?<=\d)[.,][-–]{1,2}(?!\d)/, '')
    .replace(/ {2,}/g, ' ')
    .replace(NOTHING, '0');
  const bare = text.replace(/^([^\d()]*)\((.*)\)([^\d()]*)$/, '$1$2$3').trim();
  const [, a, before, b, digits = '', c, after, d] = NUMBER.exec(bare) ?? [];
  const signs = [a, b, c, d, bare !== text && '-'].filter(Boolean);
  const unit = before ?? after;
  const isUnknownCode = unit && /^[A-Z]{3}$/.test(unit) && !CURRENCIES.has(unit);
  if (!/\d/.test(digits) || signs.length > 1 || (before && after) || isUnknownCode) return null;

  function readWith(mark: DecimalMark): string | undefined {
    const [isNumber, whole = '', , fraction] = DIGITS[mark].exec(digits) ?? [];
    if (!isNumber) return undefined;
    const plain = (whole.replace(/\D|^0+(?=\d)/g, '') || '0') + (fraction ? `.${fraction}` : '');
    return signs[0] && signs[0] !== '+' && /[1-9]/.test(plain) ? `-${plain}` : plain;
  }
  const [point, comma] = [readWith('point'), readWith('comma')];
  return point || comma ? { point, comma, unit } : null;
}

/** Whether the unit of a number can stand for this currency: `$` and `US$` for USD, but not `C$`. */
export function isUnitOf(currency: string, unit: string): boolean {
  const [, country = '', sign] = /^([A-Z]*)(\p{Sc})$/u.exec(unit) ?? [];
  if (!sign) return (CURRENCY_WORDS.get(unit.replace('.', '')) ?? unit).includes(currency);
  return (['symbol', 'narrowSymbol'] as const).some((currencyDisplay) => {
    const own = (0).toLocaleString('en', { style: 'currency', currency, currencyDisplay });
    return own.startsWith(unit) || (own.includes(sign) && currency.startsWith(country));
  });
}

/** The decimal mark that this one number shows, if it makes sense with only one. */
export function markShownBy({ point, comma }: WrittenNumber): DecimalMark | undefined {
  if (point && comma) return undefined;
  return point ? 'point' : 'comma';
}

/** `12.5` for `12.500`, and `12` for `12.0`. */
export const withoutLastZeros = (plain: string): string =>
  plain.replace(/(\.\d*[1-9])0+$|\.0+$/, '$1');
