import { z } from 'zod';
import { day, formatDate, invalidField } from '../../core/index.ts';
import { quoted, readDay, sheetDate } from '../../lib/formats/index.ts';
import type { FieldOf, FieldOptions, None, Reading } from './field.ts';
import { withLimits } from './shared.ts';

const DAY_MS = 86_400_000;
// A year of two digits may be that of a due date or of a birthday.
const YEARS_AHEAD = 20;

/** The day in a text as people write it. */
export function readTypedDay(text: string, { dates, warn }: Reading): string {
  if (day.safeParse(text).success) return text;
  const values = { value: quoted(text) };
  const { day: found, warning } = readDay(sheetDate(text), dates, YEARS_AHEAD);
  if (warning?.key === 'core.import.ambiguous_date')
    throw invalidField(null, 'core.import.open_date', values);
  if (!found || found.startsWith('-')) throw invalidField(null, 'core.invalid.no_date', values);
  if (warning) warn?.(warning);
  return found;
}

/** The nth of some days round today, within a field's limits. */
export function exampleDay(n: number, { min, max }: FieldOptions): string {
  const today = Math.floor(Date.now() / DAY_MS) * DAY_MS;
  const [low, high] = [
    Date.parse(String(min ?? '0002')) + DAY_MS,
    Date.parse(String(max ?? '9000')) - DAY_MS,
  ];
  const near = Math.min(Math.max(today, low + 30 * DAY_MS), high - 30 * DAY_MS);
  const time = near + (((n * 11) % 61) - 30) * DAY_MS;
  return new Date(Math.min(Math.max(time, low), high)).toISOString().slice(0, 10);
}

/** A day, which is the same in every zone. */
export function date<const O extends FieldOptions<string> = None>(options?: O): FieldOf<string, O> {
  return {
    type: 'date',
    sqlType: 'date',
    prisma: 'DateTime @db.Date',
    output: z.string().meta({ format: 'date' }),
    input: withLimits(day, { ...options }, Date.parse),
    filter: day,
    range: { schema: day },
    order: { filler: `date '2000-01-01'` },
    titleRank: 12,
    control: () => ({ type: 'date' }),
    read: readTypedDay,
    show: (value, { language }) => ({ text: formatDate(String(value), language) }),
    example: (n) => exampleDay(n, { ...options }),
    ...options,
  };
}
