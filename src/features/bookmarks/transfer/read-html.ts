import type { Entries, TextFile } from '../../../lib/formats/index.ts';
import { Folders } from './folders.ts';
import { ENOUGH_TO_REFUSE, entryOf, type Link, textOf } from './html-link.ts';
import { htmlTags } from './html-tags.ts';

const BOOKMARK_FILE =
  /NETSCAPE-Bookmark-file|<dt>\s*<(a|h3)\b|\btime_added\s*=|<title>(Pocket|Instapaper):? Export/i;
const LISTED_LINK = /<li\b[^<>]*>\s*<a\s/i;
// A page that has one of these is more than a list of links.
const PROSE = /<(p|div|nav|table|img|script|form|article|section)\b/i;
const ENDS_ANY_TEXT = /^(dt|dd|dl|\/dl|hr|\/body|\/html)$/;
const ENDS = { title: /^(\/a|li|\/li)$/, heading: /^\/h[1-3]$/, note: /^\/(dd|dt)$/ };

/** The Netscape format that browsers and most services write, and lists of links under headings. */
export function readHtml(file: TextFile): Entries | null {
  const { head } = file;
  // XML may have a page's HTML inside it.
  if (head.startsWith('<?xml') && !/<html|NETSCAPE/i.test(head.slice(0, 500))) return null;
  const isList = LISTED_LINK.test(head) && !PROSE.test(head);
  // A CSV file may quote such markup in a note, but a delimiter comes first.
  return /^[^<,;"]*</.test(head) && (BOOKMARK_FILE.test(head) || isList) ? entriesOf(file) : null;
}

async function* entriesOf(file: TextFile): Entries {
  const folders = new Folders();
  let link: Link | null = null;
  // The heading before a <dl> names a folder, and the one before a plain list a section.
  let [heading, section, isFolder, isDescribed] = ['', '', false, false];
  // The element whose text is being gathered. Markup inside it is kept as text.
  let inside: keyof typeof ENDS | null = null;
  let [gathered, isListed] = ['', false];

  for await (const tags of htmlTags(file.text())) {
    for (const { name, attributes, source, textBefore } of tags) {
      if (!name && !inside && /^\s*<a\s/i.test(textBefore)) {
        yield { fields: {}, broken: { key: 'bookmarks.unclosed_link' } };
      }
      if (inside) {
        if (gathered.length < ENOUGH_TO_REFUSE) gathered += textBefore;
        const startsLink = name === 'a' && (inside !== 'note' || attributes.has('add_date'));
        if (!ENDS[inside].test(name) && !ENDS_ANY_TEXT.test(name) && !startsLink) {
          if (gathered.length < ENOUGH_TO_REFUSE) gathered += inText(name, source);
          continue;
        }
        const text = textOf(gathered, inside === 'note');
        if (inside === 'heading') heading = text;
        else if (!link) isDescribed ||= Boolean(text);
        else if (inside === 'title') link.title = text;
        else if (text && link.note.length < ENOUGH_TO_REFUSE)
          link.note += link.note ? `\n\n${text}` : text;
        [inside, gathered] = [null, ''];
      } else if (link?.isListed && link.note.length < ENOUGH_TO_REFUSE) {
        link.note += textOf(textBefore.replace(/^\s*[-–—:]\s/, ''), false);
      }

      if (link && /^(a|h[1-3]|dt|li|dl|\/(dl|li|[ou]l|html))$/.test(name)) {
        yield entryOf(link);
        link = null;
      }
      if (name === 'a') {
        link = { attributes, folders: folders.names(), section, isListed, title: '', note: '' };
        inside = 'title';
      }
      if (/^h[1-3]$/.test(name)) inside = 'heading';
      if (inside === 'heading') isFolder = name === 'h3';
      if (name === 'dd') inside = 'note';
      if (name === 'dl') folders.enter(isFolder ? heading : '');
      if (name === '/dl') folders.leave();
      if (name === 'ul' || name === 'ol') section = heading || section;
      if (name === 'li' || name === 'dt') isListed = name === 'li';
      if (/^(a|dl|\/dl)$/.test(name)) heading = '';
    }
  }
  if (isDescribed) file.remarks.push({ key: 'bookmarks.folder_notes' });
}

// Highlights come as quotations.
function inText(name: string, source: string): string {
  return name === 'br' || /^\/?blockquote$/.test(name) ? '\n' : source;
}
