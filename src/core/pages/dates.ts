import type { Language } from '../i18n.ts';

const STYLES = {
  dayOfYear: { month: 'short', day: 'numeric' },
  day: { dateStyle: 'medium' },
  time: { dateStyle: 'medium', timeStyle: 'short' },
} satisfies Record<string, Intl.DateTimeFormatOptions>;

const MAX_KEPT = 20_000;

const formats = new Map<string, Intl.DateTimeFormat>();
// Formatting is slow beside the rest of a list's row, and lists repeat their days.
const printed = new Map<string, string>();

/** Takes a Date, an `instant`, `YYYY-MM-DD`, or `--MM-DD`. The last two are the same day in every zone. */
export function formatDate(
  value: Date | string,
  language: Language,
  withTime = false,
  timeZone = 'UTC',
): string {
  const text = typeof value === 'string' ? value : value.toISOString();
  if (text.startsWith('--')) return print(`2000${text.slice(1)}`, language, 'dayOfYear', 'UTC');
  if (text.length === 10 || (timeZone === 'UTC' && !withTime))
    return print(text.slice(0, 10), language, 'day', 'UTC');
  const shown = print(text, language, withTime ? 'time' : 'day', timeZone);
  // Nobody chose that zone, so a reader would take the time for their own.
  return timeZone === 'UTC' ? `${shown} UTC` : shown;
}

function print(time: string, language: Language, style: keyof typeof STYLES, timeZone: string) {
  const kind = `${language} ${style} ${timeZone.toLowerCase()} `;
  const known = printed.get(kind + time);
  if (known) return known;
  const format =
    formats.get(kind) ?? new Intl.DateTimeFormat(language, { ...STYLES[style], timeZone });
  formats.set(kind, format);
  const shown = format.format(new Date(time));
  if (printed.size >= MAX_KEPT) printed.clear();
  printed.set(kind + time, shown);
  return shown;
}
