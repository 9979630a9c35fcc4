import { z } from 'zod';
import { day, formatDate, instant, invalidField } from '../../core/index.ts';
import { instantAt, localTime } from '../../core/platform.ts';
import { quoted, readClock, sheetDate } from '../../lib/formats/index.ts';
import { exampleDay, readTypedDay } from './date.ts';
import type { FieldOf, FieldOptions, None } from './field.ts';
import { withLimits } from './shared.ts';

const WITH_OFFSET = /^\d{4}-\d\d-\d\dT([01]\d|2[0-3]):\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$/;

function inUtc(text: string): string | undefined {
  const time = WITH_OFFSET.test(text) && day.safeParse(text.slice(0, 10)).success && new Date(text);
  const year = time ? time.getUTCFullYear() : 0;
  return time && year >= 1 && year <= 9999 ? time.toISOString() : undefined;
}

const moment = z
  .string()
  .refine(inUtc, 'core.invalid.instant')
  .overwrite((text) => inUtc(text) ?? text)
  .meta({ format: 'date-time' });

/** Where a zone skips midnight, its day begins an hour later. */
const startOf = (day: string, timeZone: string): number =>
  Number(instantAt(`${day}T00:00`, timeZone) ?? instantAt(`${day}T01:00`, timeZone));

/** A limit may also be a whole day, on the reader's clock. */
function limit(value: string, isEnd: boolean, timeZone: string): string {
  if (value.length > 10) return value;
  const next = new Date(Date.parse(value) + 86_400_000).toISOString().slice(0, 10);
  const time = isEnd ? startOf(next, timeZone) - 1 : startOf(value, timeZone);
  // The first and the last day that there is have no neighbour.
  return Math.abs(time - Date.parse(value)) < 3 * 86_400_000 && /^(?!0001|9999)/.test(value)
    ? new Date(time).toISOString()
    : value;
}

/** A moment. JSON has it in UTC, and a form on the user's own clock. */
export function datetime<const O extends FieldOptions<string> = None>(
  options?: O,
): FieldOf<string, O> {
  return {
    type: 'datetime',
    sqlType: 'timestamptz(3)',
    prisma: 'DateTime @db.Timestamptz(3)',
    output: instant,
    input: withLimits(moment, { ...options }, Date.parse),
    filter: moment,
    range: { schema: z.union([day, moment]), limit },
    order: { filler: `timestamptz '2000-01-01 00:00+00'` },
    titleRank: 12,
    control: () => ({ type: 'datetime-local' }),
    read(text, reading) {
      if (WITH_OFFSET.test(text)) return text;
      const clock = readClock(sheetDate(text));
      if (!clock) throw invalidField(null, 'core.invalid.no_time', { value: quoted(text) });
      const local = `${readTypedDay(text, reading)}T${clock.time}`;
      if (clock.offset) return local + clock.offset;
      const time = instantAt(local, reading.timeZone);
      if (!time) throw invalidField(null, 'core.invalid.skipped_time', { zone: reading.timeZone });
      return time.toISOString();
    },
    write: (value, { timeZone }) => localTime(Date.parse(String(value)), timeZone).slice(0, 16),
    show: (value, { language, timeZone }) => ({
      text: formatDate(String(value), language, true, timeZone),
    }),
    example: (n) => `${exampleDay(n, { ...options })}T1${n % 8}:00:00.000Z`,
    ...options,
  };
}
