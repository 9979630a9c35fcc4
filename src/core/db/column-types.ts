import pg from 'pg';

type Parser = (text: string) => unknown;

const { DATE, JSON: JSON_TEXT, JSONB, NUMERIC, TIMESTAMP, TIMESTAMPTZ } = pg.types.builtins;
const TEXT_ARRAY: number = 1009;
const parseTextArray: (text: string) => unknown[] = pg.types.getTypeParser(TEXT_ARRAY);

// pg would round numerics and microseconds, and read dates in the time zone of this process.
const LOSSLESS: [type: number, arrayType: number, parse: Parser][] = [
  [NUMERIC, 1231, String],
  [DATE, 1182, String],
  [TIMESTAMP, 1115, toIsoTimestamp],
  [TIMESTAMPTZ, 1185, toIsoTimestamp],
  [JSON_TEXT, 199, parseJson],
  [JSONB, 3807, parseJson],
];

export const columnTypes: pg.TypeOverrides = new pg.TypeOverrides();
for (const [type, arrayType, parse] of LOSSLESS) {
  const parseItem = (item: unknown): unknown =>
    Array.isArray(item) ? item.map(parseItem) : typeof item === 'string' ? parse(item) : item;
  columnTypes.setTypeParser(type, parse);
  columnTypes.setTypeParser(arrayType, (text) => parseItem(parseTextArray(text)));
}

// Most arrays need no unescaping, and pg's parser goes letter by letter.
columnTypes.setTypeParser(TEXT_ARRAY, (text) =>
  /^\{[^"{}]+\}$/.test(text) && !text.includes('NULL')
    ? text.slice(1, -1).split(',')
    : parseTextArray(text),
);

export function exactNumber(text: string): number {
  const number = Number(text);
  if (significantDigits(String(number)) === significantDigits(text)) return number;
  throw new RangeError(`${text} would lose digits as a number; read it as a string or a bigint`);
}

function significantDigits(text: string): string {
  return text.replace(/e.*$|\D/gi, '').replace(/^0+|0+$/g, '');
}

function toIsoTimestamp(text: string): string {
  // The usual case, in UTC, as in 2026-01-15 09:30:00.12+00.
  if (text[10] === ' ' && text.endsWith('+00')) {
    return `${text.slice(0, 10)}T${text.slice(11, 19)}.${text.slice(20, -3).padEnd(3, '0')}Z`;
  }
  const [, day, time, fraction = '', hours = '+00', minutes = ':00'] =
    /^(\S+) ([\d:]+)(?:\.(\d+))?([+-]\d\d)?(:\d\d)?$/.exec(text) ?? [];
  if (!day) return text;
  const seconds = new Date(`${day}T${time}${hours}${minutes}`).toISOString().slice(0, -5);
  return `${seconds}.${fraction.padEnd(3, '0')}Z`;
}

function parseJson(text: string): unknown {
  if (!/[\d.]{16}/.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) =>
    typeof value === 'number' && context?.source ? exactNumber(context.source) : value,
  );
}
