import { decodeHTML, decodeHTMLAttribute } from 'entities';
import { splitTags } from '../../../collections/index.ts';
import { type Entry, nameOf, readTimes, TOO_LONG } from '../../../lib/formats/index.ts';
import { toEntry } from './from-cells.ts';
import { meaningOf, tagForState } from './headers.ts';
import type { HtmlTag } from './html-tags.ts';

export interface Link {
  attributes: HtmlTag['attributes'];
  folders: string[];
  /** In a plain list, the heading above it. */
  section: string;
  isListed: boolean;
  title: string;
  note: string;
}

/** Far over any limit, even when every character is written as an entity. */
export const ENOUGH_TO_REFUSE = 1_100_000;

const OUR_MARKS = ['data-shared', 'data-created', 'data-updated'];
const WRAPPED = /^<(p|div|span|pre)\b[^<>]*>([^<]*)(?:<\/\1>)?$/i;
// As in [linkding-notes]…[/linkding-notes].
const BRACKETED = /\[\/?\w{1,20}-notes?\]/;

// Decoding would take long, and what is this long is refused whatever it holds.
const decoded = (html: string, decode: (html: string) => string): string =>
  html.length > ENOUGH_TO_REFUSE ? html.slice(0, ENOUGH_TO_REFUSE) : decode(html);

/** It is trimmed before decoding, so that white space written as an entity stays. */
export function textOf(html: string, isNote: boolean): string {
  const text = html.trim();
  return decoded((isNote && WRAPPED.exec(text)?.[2]?.trim()) || text, decodeHTML);
}

export function entryOf({ attributes, folders, section, isListed, title, note }: Link): Entry {
  const attribute = (name: string) => decoded(attributes.get(name) ?? '', decodeHTMLAttribute);
  // Only our own marks share a bookmark: what was public elsewhere is not published here unasked.
  if (OUR_MARKS.every((name) => attributes.has(name))) {
    const tags = [...splitTags(attribute('tags')), ...folders];
    const shared = attribute('data-shared') === 'true';
    return {
      fields: { url: attribute('href'), title, note, tags, shared, isOurs: true },
      ...readTimes(attribute('data-created'), attribute('data-updated')),
    };
  }

  let length = 0;
  const isRead = (name: string) => (meaningOf(nameOf(name)) ?? 'bookkeeping') !== 'bookkeeping';
  for (const [name, value] of attributes) if (isRead(name)) length += value.length;
  if (length > 2 * ENOUGH_TO_REFUSE) return { fields: { title }, broken: TOO_LONG };

  const cells = [
    { header: 'title', value: title },
    { header: 'note', value: withoutBrackets(note) },
    ...attributes.entries().map(([name, value]) => ({
      header: name.toUpperCase(),
      value: isRead(name) ? attribute(name) : value.slice(0, 100),
    })),
  ];
  const isState = isListed && tagForState(section) !== undefined;
  if (isState) cells.push({ header: 'status', value: section });
  const around = isListed && !isState ? [...folders, section] : folders;
  return toEntry(cells, { folders: around, splitsAtCommas: true });
}

function withoutBrackets(note: string): string {
  const parts = note.split(BRACKETED, 1001);
  if (parts.length < 3 || parts.length > 1000) return note;
  return parts.flatMap((part) => part.trim() || []).join('\n\n');
}
