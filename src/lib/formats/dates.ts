import { z } from 'zod';
import { type Entry, quoted, type Remark } from './entry.ts';
import { monthNamedIn } from './months.ts';

export type DayOrder = 'day-first' | 'month-first' | 'unknown';

/** `day` is `YYYY-MM-DD` or `--MM-DD`. */
interface ReadDay {
  day?: string;
  warning?: Remark;
}

const Day = z.iso.date();
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const YEAR_FIRST = /^(\d{4}|--|-(?=-))[-/.]?(\d\d(?=\d\d)|\d\d?(?=[-/.]))[-/.]?(\d\d?)(?!\d)/;
const WITH_UNITS =
  /^(?:(\d{4})(?: ?[年년] ?|\. ))?(\d\d?)(?: ?[月월] ?|(?<=\d{4}\. \d\d?)\. )(\d\d?)(?!\d)/;
const VIETNAMESE = /(\d\d?) (?:tháng|thg) (\d\d?)(?:,? (?:năm )?(\d{4}))?/i;
const NO_DATE = /^[0\s/.:-]*$/;
const TIME =
  /(?:\s(?=\d\d?:)|(?<=\d)T)(\d\d?):?(\d\d)(?::?(\d\d(?:\.\d+)?))?\s*([ap]m)?\s*(Z|UTC|GMT)?(?:([+-])(\d\d?):?(\d\d)?)?(?: ?(?:uhr|h)\b)?/i;
// Each other way to write a time, and how `TIME` has it.
const TIME_SPELLINGS: [RegExp, string][] = [
  [/(?<=\d{4},? \d\d?)\.(?=\d\d(?![.\d]))|(?<=\s\d\d?) ?h ?(?=\d\d\b)/, ':'],
  [/(?<=\d) ?(?:a\.? ?m\b\.?|SA\b)/i, 'am'],
  [/(?<=\d) ?(?:p\.? ?m\b\.?|CH\b)/i, 'pm'],
  [/(?:上午|午前|오전) ?([\d:]+)/, ' $1am'],
  [/(?:下午|晚上|午後|오후) ?([\d:]+)/, ' $1pm'],
  [/(?<=\s\d\d?)(?=[ap]m|h\b| ?uhr)/i, ':00'],
];
const SOME_TIME = /\d\s*(:|h\s*\d|[ap]m\b|uhr|[時时시])|\d{4},?\s+\d/i;
// Its end would pass for an offset.
const PERIOD = /\s\d\d?:\d\d ?[-–] ?\d\d?:\d\d/;
const FROM_1601_TO_1970_MS = 11_644_473_600_000;

/** What this one date shows of the order of day and month, if anything. */
export function dayOrderOf(text: string): DayOrder {
  const [, first, , second] = YEAR_LAST.exec(text.trim()) ?? [];
  if (Number(first) > 12 === Number(second) > 12) return 'unknown';
  return Number(first) > 12 ? 'day-first' : 'month-first';
}

/** A year of two digits is the latest that is at most `yearsAhead` from now. */
export function readDay(written: string, fileOrder: DayOrder = 'unknown', yearsAhead = 0): ReadDay {
  const text = written.trim();
  if (NO_DATE.test(text)) return {};
  const remark = (key: string): Remark => ({ key, values: { value: quoted(text) } });
  const parts = text.length > 100 ? [] : partsOf(text, fileOrder);
  if (!parts) return { warning: remark('core.import.ambiguous_date') };

  const [year = '', month = '', day = ''] = parts;
  const monthDay = `${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  const fullYear = year.length === 2 && year !== '--' ? latestYearEndingIn(year, yearsAhead) : year;
  const hasYear = /^(?!0000)\d+$/.test(fullYear);
  if (!Day.safeParse(`${hasYear ? fullYear : 2000}-${monthDay}`).success) {
    return { warning: remark('core.import.bad_date') };
  }
  const warning =
    fullYear === year
      ? undefined
      : { key: 'core.import.short_year', values: { value: text, year: fullYear } };
  return { day: `${hasYear ? fullYear : '-'}-${monthDay}`, warning };
}

/** Year, month and day. Null when day and month could be either way round. */
function partsOf(text: string, fileOrder: DayOrder): (string | undefined)[] | null {
  const [, first, separator, second, year] = YEAR_LAST.exec(text) ?? [];
  if (year) {
    // Nobody writes the month first between dots.
    const custom = separator === '.' || Number(first) === Number(second) ? 'day-first' : 'unknown';
    const order = [dayOrderOf(text), fileOrder, custom].find((each) => each !== 'unknown');
    if (!order) return Number(first) > 12 ? [] : null;
    return order === 'day-first' ? [year, second, first] : [year, first, second];
  }
  const inDigits = YEAR_FIRST.exec(text) ?? WITH_UNITS.exec(text);
  if (inDigits) return [inDigits[1] ?? '--', ...inDigits.slice(2)];
  const [, dayFirst, numbered, lastYear = '--'] = VIETNAMESE.exec(text.normalize()) ?? [];
  if (numbered) return [lastYear, numbered, dayFirst];
  const month = monthNamedIn(text);
  if (!month) return [];
  const [day, namedYear = '--'] = withPlainTime(text).replace(TIME, ' ').match(/\d+/g) ?? [];
  return day?.length === 4 ? [day, String(month), namedYear] : [namedYear, String(month), day];
}

function latestYearEndingIn(digits: string, yearsAhead: number): string {
  const last = new Date().getUTCFullYear() + yearsAhead;
  return String(last - ((last - Number(digits)) % 100));
}

const withPlainTime = (text: string): string =>
  TIME_SPELLINGS.reduce((plain, [from, to]) => plain.replace(from, to), text);

interface Clock {
  /** `HH:MM:SS` */
  time: string;
  milliseconds: number;
  offset?: string;
}

const twoDigits = (part: string | number): string => String(part).padStart(2, '0');

/** The time of day in a written date, which is midnight if it has none. Null if that cannot be read. */
export function readClock(written: string): Clock | null {
  const text = withPlainTime(written.slice(0, 100).replace(/\s/g, ' '));
  const found = TIME.exec(text);
  if (!found) return SOME_TIME.test(text) ? null : { time: '00:00:00', milliseconds: 0 };
  const [whole, hours, minutes, seconds = 0, half, utc, sign, zoneHours = 0, zoneMinutes = 0] =
    found;
  // A word after it may change the hour, and an abbreviation such as CST stands for several zones.
  if (/^ ?\p{L}/u.test(text.slice(found.index + whole.length)) || PERIOD.test(text)) return null;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const parts = [hour, Number(minutes), Math.floor(Number(seconds))];
  if (hour > 23 || Number(zoneHours) > 14 || parts.some((part) => part > 59)) return null;
  return {
    time: parts.map(twoDigits).join(':'),
    milliseconds: Math.round((Number(seconds) % 1) * 1000),
    offset: sign ? `${sign}${twoDigits(zoneHours)}:${twoDigits(zoneMinutes)}` : utc && 'Z',
  };
}

/** An entry's two times, from Unix time in any unit or a written date. With no zone it is UTC. */
export function readTimes(
  created = '',
  updated = '',
  order?: DayOrder,
): Omit<Entry, 'fields'> & { warnings: Remark[] } {
  const { instant, warning } = readInstant(created.trim(), order);
  const updatedAt = readInstant(updated.trim(), order).instant;
  return { createdAt: instant, updatedAt, warnings: warning ? [warning] : [] };
}

function readInstant(text: string, order?: DayOrder): { instant?: Date; warning?: Remark } {
  if (NO_DATE.test(text)) return {};
  const { day, warning } = /^\d{9,19}([.,]\d+)?$/.test(text)
    ? { day: null, warning: undefined }
    : readDay(text, order);
  if (day === undefined) return { warning };
  const instant = new Date(day ? atTime(day, text) : unixMs(Number.parseFloat(text)));
  if (+instant > 0 && instant.getUTCFullYear() <= 2100) return { instant, warning };
  return { warning: { key: 'core.import.bad_date', values: { value: quoted(text) } } };
}

function unixMs(number: number): number {
  if (number < 1e11) return number * 1000;
  if (number < 1e14) return number;
  if (number < 1e16) return number / 1000;
  // Chromium counts microseconds from 1601.
  return number < 1e17 ? number / 1000 - FROM_1601_TO_1970_MS : number / 1e6;
}

function atTime(day: string, text: string): number {
  const clock = readClock(text);
  if (!clock || day.startsWith('-')) return Number.NaN;
  return Date.parse(`${day}T${clock.time}${clock.offset ?? 'Z'}`) + clock.milliseconds;
}

/** A spreadsheet counts days from 1900, and takes that for a leap year. Its times name no zone. */
export function fromSerial(days: number): string | undefined {
  if (!(days >= 1 && days < 2_958_466)) return undefined;
  const seconds = Math.round((days - (days < 60 ? 25_568 : 25_569)) * 86_400);
  return new Date(seconds * 1000).toISOString().replace(/(T00:00:00)?\.000Z$/, '');
}

/** A date's cell, which may have lost its format. Four digits or fewer could be a year, and stay. */
export function sheetDate(cell: string): string {
  const isSerial = /^\s*[1-6]\d{4}([.,]\d+)?\s*$/.test(cell.slice(0, 100));
  return (isSerial && fromSerial(Number(cell.replace(',', '.')))) || cell;
}
