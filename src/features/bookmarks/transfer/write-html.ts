import { escapeUTF8 } from 'entities';
import { joinTags } from '../../../collections/index.ts';
import type { Bookmark } from '../schema.ts';
import { FOLDER_DEPTH } from './by-folder.ts';

const seconds = (instant: string): number => Math.floor(Date.parse(instant) / 1000);

/** The Netscape format. The `DATA-` attributes hold what it has no place for. */
export async function* writeHtml(bookmarks: AsyncIterable<Bookmark>): AsyncGenerator<string> {
  yield `<!DOCTYPE NETSCAPE-Bookmark-file-1>
<META HTTP-EQUIV="Content-Type" CONTENT="text/html; charset=UTF-8">
<TITLE>Bookmarks</TITLE>
<H1>Bookmarks</H1>
<DL><p>\n`;
  let open: string[] = [];
  for await (const { url, title, note, tags, shared, createdAt, updatedAt } of bookmarks) {
    const folders = tags.slice(0, FOLDER_DEPTH);
    yield wayBetween(open, folders);
    open = folders;
    const attributes = Object.entries({
      HREF: url,
      ADD_DATE: seconds(createdAt),
      LAST_MODIFIED: seconds(updatedAt),
      PRIVATE: Number(!shared),
      TAGS: joinTags(tags),
      'DATA-SHARED': shared,
      'DATA-CREATED': createdAt,
      'DATA-UPDATED': updatedAt,
    }).map(([name, value]) => `${name}="${escapeHtml(String(value))}"`);
    yield `<DT><A ${attributes.join(' ')}>${escapeHtml(title)}</A>\n`;
    if (note) yield `<DD>${escapeHtml(note)}\n`;
  }
  yield `${wayBetween(open, [])}</DL><p>\n`;
}

function wayBetween(from: string[], to: string[]): string {
  let common = 0;
  while (common < from.length && from[common] === to[common]) common++;
  const entered = to.slice(common).map((name) => `<DT><H3>${escapeHtml(name)}</H3>\n<DL><p>\n`);
  return '</DL><p>\n'.repeat(from.length - common) + entered.join('');
}

// Readers trim a note, so white space at either end is written as an entity. Browsers' importers
// do not know &apos;.
function escapeHtml(text: string): string {
  return escapeUTF8(text)
    .replaceAll('&apos;', '&#39;')
    .replace(/^\s|\s$/g, (space) => `&#${space.codePointAt(0)};`);
}
