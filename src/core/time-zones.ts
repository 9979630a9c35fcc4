import type { FastifyRequest } from 'fastify';
import { z } from 'zod';

const DAY_MS = 86_400_000;
// Intl still lists these under their former names, which nobody would look for.
const RENAMED: Record<string, string> = {
  'America/Godthab': 'America/Nuuk',
  'Asia/Calcutta': 'Asia/Kolkata',
  'Asia/Katmandu': 'Asia/Kathmandu',
  'Asia/Rangoon': 'Asia/Yangon',
  'Asia/Saigon': 'Asia/Ho_Chi_Minh',
  'Europe/Kiev': 'Europe/Kyiv',
};

export const TIME_ZONES: string[] = [
  'UTC',
  ...Intl.supportedValuesOf('timeZone')
    .map((name) => RENAMED[name] ?? name)
    .sort(),
];

// By name in lower case, so that callers cannot add entries without end.
const clocks = new Map<string, Intl.DateTimeFormat>();

/** Prints the wall-clock time of a zone as `YYYY-MM-DD HH:MM:SS`. Throws for an unknown zone. */
function clockOf(timeZone: string): Intl.DateTimeFormat {
  const key = timeZone.toLowerCase();
  const clock =
    clocks.get(key) ??
    new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  clocks.set(key, clock);
  return clock;
}

function isTimeZone(name: string): boolean {
  try {
    // Intl also takes an offset such as +02:00, which knows no summer time.
    return /^[a-z]/i.test(name) && Boolean(clockOf(name));
  } catch {
    return false;
  }
}

/** An IANA name, such as `Europe/Paris`. */
export const TimeZone = z
  .string()
  .max(64)
  .refine(isTimeZone, 'core.invalid.time_zone')
  .overwrite((name) => TIME_ZONES.find((each) => each.toLowerCase() === name.toLowerCase()) ?? name)
  .meta({ examples: ['Europe/Paris'] });

/** The user's zone, else the owner's. Null leaves it to the browser. */
export function chosenZoneOf({ auth, owner }: FastifyRequest): string | null {
  return auth?.user.timeZone ?? owner?.timeZone ?? null;
}

/** The zone in which a request's dates are shown and read. public/js/time-zone.js sets the cookie. */
export function timeZoneOf(request: FastifyRequest): string {
  const browsers = request.cookies?.time_zone;
  return chosenZoneOf(request) ?? (browsers && isTimeZone(browsers) ? browsers : 'UTC');
}

/** What the clocks of a zone show at a time, as `YYYY-MM-DDTHH:MM:SS`. */
export function localTime(time: Date | number, timeZone: string): string {
  return clockOf(timeZone).format(time).replace(' ', 'T').padStart(19, '0');
}

/** The day that it is in a zone, as `YYYY-MM-DD`. */
export function dayIn(timeZone: string, time = new Date()): string {
  return localTime(time, timeZone).slice(0, 10);
}

/**
 * When the clocks of a zone show `YYYY-MM-DDTHH:MM`. Null for a time that they skip. Of one that
 * they show twice, it is the first.
 */
export function instantAt(local: string, timeZone: string): Date | null {
  const asUtc = Date.parse(`${local}Z`);
  if (Number.isNaN(asUtc)) return null;
  const offsetAt = (time: number) => Date.parse(`${localTime(time, timeZone)}Z`) - time;
  const found = [asUtc - DAY_MS, asUtc + DAY_MS]
    .map((near) => asUtc - offsetAt(near))
    .find((time) => !Number.isNaN(time) && time + offsetAt(time) === asUtc);
  return found === undefined ? null : new Date(found);
}
