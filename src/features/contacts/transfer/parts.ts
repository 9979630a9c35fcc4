import { MAX_NOTE_LENGTH } from '../schema.ts';

// More than a name that can be stored has.
const MAX_NAME_LENGTH = 5000;

type Part = string | undefined;

const joined = (parts: Part[], separator: string): string =>
  parts
    .map((part) => part?.trim())
    .filter(Boolean)
    .join(separator);

/** The labels in a note of the parts of a name that have no field. */
export const NAME_PARTS = ['Name prefix', 'Middle name', 'Name suffix'];

/** Empty when first and last name say it all, so that the display name stays a derived one. */
export function fullName(first: Part, last: Part, [prefix, middle, suffix]: Part[]): string {
  return joined([prefix, middle, suffix], '') && joined([prefix, first, middle, last, suffix], ' ');
}

/** From the parts in vCard's order. */
export function formatAddress([
  box,
  extended,
  street,
  city,
  region,
  code,
  ...country
]: Part[]): string {
  return joined([box, extended, street, joined([city, region, code], ' '), ...country], '\n');
}

/** What has no field of its own. */
export type Extra = [label: string, value: string];

/** Each extra is a line below the note. If they do not fit, they are named as left out. */
export function noteWith(own: string, extras: Extra[]): { note: string; unread: string[] } {
  const lines = new Set(extras.map(([label, value]) => `${label}: ${value.trim()}`));
  const note = [own, [...lines].join('\n')].filter(Boolean).join('\n\n');
  if (note.length <= MAX_NOTE_LENGTH) return { note, unread: [] };
  return { note: own, unread: extras.map(([label]) => label) };
}

/** Whether the name has every word of the part. */
export function hasWordsOf(name: string, part: string): boolean {
  const wordsIn = (text: string) =>
    text
      .slice(0, MAX_NAME_LENGTH)
      .toLowerCase()
      .split(/[\s,.]+/);
  const words = new Set(wordsIn(name));
  return wordsIn(part).every((word) => !word || words.has(word));
}

/** A label that many entries may share. It is cut only where it stays too long to be stored. */
export const sharedLabel = (label: string): string => label.trim().slice(0, 1000);
