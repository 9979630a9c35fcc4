import { z } from 'zod';
import { markOf } from '../../../collections/index.ts';
import { formatAddress } from './parts.ts';

/** In vCard's order. */
export const ADDRESS_PARTS = [
  'pobox',
  'extendedaddress',
  'street',
  'city',
  'region',
  'postalcode',
  'country',
] as const;

/** An address is stored as lines. By its mark, this has where each part of an imported one starts and ends. */
export const Layouts = z.record(z.string(), z.array(z.tuple([z.int(), z.int()])));
export type Layouts = z.output<typeof Layouts>;

export interface Address {
  label: string;
  value: string;
  parts?: (string | undefined)[];
}

const MAX_GUESSED_LENGTH = 500;
const MAX_LENGTH = 8192;
const CODE = String.raw`\d{4,6}(?:-\d{3,4})?|\d\d-\d{3}|\d{3}[ -]\d{2,4}|\d{4} ?[A-Z]{2}|[A-Z]{1,2}\d[A-Z\d]? \d[A-Z]{2}|[A-Z]\d[A-Z] \d[A-Z]\d`;
const CITY_LAST = new RegExp(`^(?<code>${CODE}) (?<city>\\D+)$`);
const CITY_FIRST = new RegExp(`^(?<city>\\D+?)(?:,? (?<region>[A-Z]{2,3}))?,? (?<code>${CODE})$`);

export function layoutsOf(addresses: Address[]): Layouts {
  const layouts: Layouts = {};
  for (const { value: written, parts } of addresses.slice(0, 100)) {
    const value = written.replace(/\r\n?/g, '\n').trim();
    if (!parts?.some(Boolean) || value.length > MAX_LENGTH) continue;
    const places = ADDRESS_PARTS.map((_, n): [number, number] => {
      const part = parts[n]?.replace(/\r\n?/g, '\n').trim() ?? '';
      const start = value.indexOf(part);
      return [start, start + part.length];
    });
    // A country may be written out in the lines, and be a code among the parts.
    if (places.slice(0, -1).every(([start]) => start >= 0) && parts.length <= ADDRESS_PARTS.length)
      layouts[markOf('address', value)] = places.map(([start, end]) =>
        start < 0 ? countryIn(value, places) : [start, end],
      );
  }
  return layouts;
}

/** Only those that are still in use. */
export function layoutsFor(addresses: Address[], layouts: Layouts): Layouts {
  const marks = new Set(addresses.map(({ value }) => String(markOf('address', value))));
  return Object.fromEntries(Object.entries(layouts).filter(([mark]) => marks.has(mark)));
}

function countryIn(value: string, places: [number, number][]): [number, number] {
  const start = value.lastIndexOf('\n') + 1;
  return places.slice(0, -1).every(([, end]) => end < start) ? [start, value.length] : [0, 0];
}

/** The parts as they were imported, or else as a postal code shows them. Without one, it is all street. */
export function partsOf(value: string, layouts: Layouts): string[] {
  const known = layouts[markOf('address', value)];
  if (known) return known.map(([start, end]) => value.slice(start, end));
  const separator = value.includes('\n') ? '\n' : /, (?![A-Z]{2,3} \d)/;
  const lines =
    value.length > MAX_GUESSED_LENGTH ? [] : value.split(separator).map((line) => line.trim());
  for (const at of [lines.length - 1, lines.length - 2].filter((n) => n > 0)) {
    const line = lines[at] ?? '';
    const {
      city,
      region = '',
      code,
    } = (CITY_FIRST.exec(line) ?? CITY_LAST.exec(line))?.groups ?? {};
    if (city && code)
      return ['', '', lines.slice(0, at).join('\n'), city, region, code, lines[at + 1] ?? ''];
  }
  return ['', '', value, '', '', '', ''];
}

export const addressOf = (
  label: string,
  parts: (string | undefined)[],
  lines?: string,
): Address => ({
  label,
  value: lines || formatAddress(parts),
  parts,
});
