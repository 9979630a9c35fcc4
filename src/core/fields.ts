import { domainToASCII, domainToUnicode } from 'node:url';
import { z } from 'zod';
import { trimmed, withoutOuterMarks } from '../lib/formats/marks.ts';

// A character takes two units at most, and so does a line end. Past that, rewriting is time lost.
const isHopeless = (value: string, max: number): boolean => value.length > 4 * max;

/** One line of text. A line break becomes a space, as it would in the form's input. */
export function line(max: number): z.ZodString {
  return z
    .string()
    .trim()
    .overwrite((value) =>
      isHopeless(value, max) ? value : trimmed(value).replace(/[\r\n]+/g, ' '),
    )
    .max(max, { abort: true });
}

/** Several lines. Forms send CRLF, so line ends are evened out. */
export function text(max: number): z.ZodString {
  return z
    .string()
    .overwrite((value) =>
      isHopeless(value, max) ? value : withoutOuterMarks(value).replace(/\r\n?/g, '\n'),
    )
    .max(max, { abort: true });
}

// Looser than `z.email()`, which refuses test@localhost and names that are not ASCII.
const ADDRESS = /^[^\s\p{C}@<>()[\],;:"\\]+@((?:[a-z\d.-]|[^\s\p{ASCII}])+)$/iu;
const DOMAIN = /^[a-z\d-]+(\.[a-z\d-]+)*$/i;
// Any other is left alone, since the URL standard would read `a@1` as an IP address.
const INTERNATIONAL = /\P{ASCII}|xn--/iu;

function isAddress(email: string): boolean {
  const [, domain = ''] = ADDRESS.exec(email) ?? [];
  return DOMAIN.test(/\P{ASCII}/u.test(domain) ? domainToASCII(domain) : domain);
}

/** One spelling for each address: lower case, accents composed, and the domain in its own script. */
export function canonicalEmail(email: string): string {
  const [, domain = ''] = ADDRESS.exec(email) ?? [];
  const name = email.slice(0, email.length - domain.length);
  const decoded = INTERNATIONAL.test(domain) && domainToUnicode(domain);
  return name.toLowerCase().normalize() + (decoded || domain.toLowerCase());
}

export const emailAddress = line(254)
  .min(1, { abort: true })
  .refine(isAddress, 'core.invalid.email')
  .meta({ examples: ['name@example.com'] });

/** A string, so that no digit is lost on the way through JSON. */
export const decimal = z
  .string()
  .trim()
  .regex(/^-?\d{1,30}(\.\d{1,30})?$/, 'core.invalid.decimal')
  .meta({ examples: ['12.50'] });

/** `YYYY-MM-DD`. Postgres has no year 0. */
export const day = z.iso
  .date('core.invalid.day')
  .refine((value) => !value.startsWith('0000'), 'core.invalid.day');

/** A form sends an empty string for a field that was left blank. */
export function blankAsNull<S extends z.ZodType>(field: S) {
  return z.preprocess((typed) => (typed === '' ? null : typed), field);
}

/** A form sends a number, or a choice of true or false, as text. */
export function fromText<S extends z.ZodType>(field: S) {
  const read = (typed: unknown) =>
    typeof typed === 'string' && /^(-?\d+(\.\d+)?|true|false)$/.test(typed)
      ? JSON.parse(typed.replace(/^(-?)0+(?=\d)/, '$1'))
      : typed;
  return blankAsNull(z.preprocess(read, field));
}

/** A browser leaves out a checkbox that is not ticked. */
export const checkbox = z.stringbool().default(false);

/** A query parameter or form field that may be given several times. */
export function repeatable<T>(list: z.ZodType<T[]>): z.ZodType<T[]> {
  return z.preprocess((value) => [value].flat().filter(Boolean), list).prefault([]);
}

/** A time as JSON has it, in ISO 8601. Making Dates only to print them again is slow in a list. */
export const instant = z.string().meta({ format: 'date-time' });

/** What every stored record has besides its id. */
export const timestamps = { createdAt: instant, updatedAt: instant };

/** A path as routes have it. A JSON reply has the link to it. */
export const link = z.string().meta({ 'x-link': true });

// Begins with localhost, or with a host that has a dot or a port.
const WITHOUT_SCHEME =
  /^(localhost|[^\s/?#:@.]+(\.[^\s/?#:@.]+)+|[^\s/?#:@.]+(?=:\d))(:\d+)?([/?#]|$)/i;
// These would pass for a host with a port.
const SCHEME_BEFORE_DIGITS = /^(tel|sms|javascript|data):/i;

// DNS allows 253 characters, and encoding a host takes the square of its length.
const OVERLONG_HOST = /^https?:[/\\]*(?![/\\])(?:[^/\\?#]*@)?[^/\\?#@]{300,}(?:[/\\?#]|$)/i;

function isWebUrl(url: string): boolean {
  return /^https?:\/\/\P{Cc}+$/iu.test(url) && !OVERLONG_HOST.test(url) && URL.canParse(url);
}

/** An http or https URL. `example.com/a`, as people type it, gains `https://`. */
export const webUrl = z
  .string()
  .overwrite(trimmed)
  .min(1, { abort: true })
  .max(8192, { abort: true })
  .overwrite((typed) =>
    WITHOUT_SCHEME.test(typed) && !SCHEME_BEFORE_DIGITS.test(typed) ? `https://${typed}` : typed,
  )
  .max(8192)
  .refine(isWebUrl, 'core.invalid.url')
  .meta({ examples: ['https://example.com/article'] });
