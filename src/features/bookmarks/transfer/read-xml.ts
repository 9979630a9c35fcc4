import type { Cell, TextFile } from '../../../lib/formats/index.ts';
import {
  type Entries,
  MAX_RECORD_LENGTH,
  NO_RECORDS,
  nameOf,
  TOO_LONG,
  type XmlEvent,
  xmlEvents,
} from '../../../lib/formats/index.ts';
import { Folders } from './folders.ts';
import { toEntry } from './from-cells.ts';
import { isUrlKey, meaningOf } from './headers.ts';

const ROOT = /^(?:(?:<[?!][^>]*|\])>\s*){0,50}<(?:\w+:)?(\w+)/i;
const HTML_ELEMENT = /^(html|head|body|meta|title|h\d|d[ltd]|[uo]l|li|a|p|div|table|svg)$/i;
const FEED = /^(rss|feed|rdf)$/i;
const RECORD = /^(post|bookmark|item|entry|article|record|row|favorite)$/;
const FOLDER = /^(folder|outline|group|collection|category)$/;
const MAX_CELLS = 2000;

/** The XML of Delicious, Pinboard and wallabag, XBEL, OPML, RSS and Atom, and any that is like one. */
export function readXml(file: TextFile): Entries | null {
  const root = ROOT.exec(file.head.slice(0, 8192))?.[1];
  const hasLinks = /[<\s](href|url|link|uri|xmlUrl)\b/i.test(file.head);
  if (!root || HTML_ELEMENT.test(root) || !hasLinks) return null;
  return entriesOf(file, FEED.test(root));
}

async function* entriesOf(file: TextFile, isFeed: boolean): Entries {
  const folders = new Folders();
  // The names of the open elements, from the record's own.
  const inside: string[] = [];
  let cells: Cell[] = [];
  let [count, length] = [0, 0];
  const parents: string[] = [];
  let isDescribed = false;

  for await (const events of xmlEvents(file.text())) {
    for (const event of events) {
      const { name, attributes } = event;
      if (inside.length === 0 && !(event.kind === 'open' && startsRecord(event, isFeed))) {
        if (event.kind === 'open') {
          parents.push(name);
          if (FOLDER.test(name))
            folders.enter(
              attributes.get('title') ?? attributes.get('text') ?? attributes.get('name') ?? '',
            );
          continue;
        }
        parents.pop();
        if (FOLDER.test(name)) folders.leave();
        if (!FOLDER.test(parents.at(-1) ?? '') || !event.text.trim()) continue;
        if (meaningOf(name) !== 'title') isDescribed = true;
        else folders.rename(event.text.trim());
      } else if (event.kind === 'open') inside.push(name);
      else {
        inside.pop();
        const found = cellsIn(event, inside[1], inside.length === 0);
        length += found.reduce((sum, { value }) => sum + String(value).length, 0);
        const isTooLong = cells.length > MAX_CELLS || length > MAX_RECORD_LENGTH;
        if (!isTooLong) cells.push(...found);
        if (inside.length > 0) continue;
        yield isTooLong
          ? { fields: {}, broken: TOO_LONG }
          : toEntry(cells, { folders: folders.names() });
        [cells, length] = [[], 0];
        count++;
      }
    }
  }
  if (isDescribed) file.remarks.push({ key: 'bookmarks.folder_notes' });
  if (count === 0) file.remarks.push(NO_RECORDS);
}

function startsRecord({ name, attributes }: XmlEvent, isFeed: boolean): boolean {
  if (RECORD.test(name)) return true;
  // A feed's own links lead to itself.
  if (isFeed) return false;
  return isUrlKey(name) || attributes.keys().some((key) => isUrlKey(nameOf(key)));
}

/** `field` is the record's child that the element stands in, if it is deeper. */
function cellsIn(
  { name, attributes, text }: XmlEvent & { kind: 'close' },
  field: string | undefined,
  isRecord: boolean,
): Cell[] {
  const value = text.trim();
  if (isRecord) {
    // OPML's "text" is the title.
    const own = Array.from(attributes, ([key, value]) => ({
      header: key === 'text' ? 'title' : key,
      value,
    }));
    return value
      ? [...own, { header: isUrlKey(name) && !own.length ? name : 'title', value }]
      : own;
  }
  const said = value || attributes.get('href') || attributes.get('term') || attributes.get('name');
  const isKnown = field && meaningOf(nameOf(field));
  if (isKnown && meaningOf(nameOf(name)) === 'bookkeeping') return [];
  const header = field ?? name;
  // An element is one tag, whatever is in it, unless it stands for them all.
  const isOneTag = meaningOf(nameOf(header)) === 'tags' && (field || !name.endsWith('s'));
  return said ? [{ header, value: isOneTag ? [said] : said }] : [];
}
