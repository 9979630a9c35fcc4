import type { TextFile } from '../../../lib/formats/index.ts';
import {
  type Entries,
  type Entry,
  MAX_RECORD_LENGTH,
  TOO_LONG,
} from '../../../lib/formats/index.ts';

const MAX_LINE = 12_000;
const MARKDOWN = /^(?:[-*+]|\d+\.)?\s*\[([^\]]*)\]\((https?:\/\/\S+)\)(.*)$/i;
const LINK = /(?:https?:\/\/|\bwww\.)[^\s<>"]+/i;
const BARE_HOST = /^[\p{L}\p{N}-]+(\.[\p{L}\p{N}-]+)*\.\p{L}{2,}(\/\S*)?$/u;
const BULLET = /^([-*+•]|\d+[.)])(\s+|$)/;
const AFTER_LINK = /^[>"]?[\s|,;:–—-]*/;

const linesOf = (text: string): string[] =>
  text.split(/[\r\n]+/, 200).flatMap((line) => line.trim().slice(0, MAX_LINE) || []);

/** A link on each line, perhaps with its title before it, after it or on the line above. */
export function readLines(file: TextFile): Entries | null {
  const lines = linesOf(file.head.slice(0, 32_768));
  const links = lines.filter(
    (line) => !/^[<>{]/.test(line) && (LINK.test(line) || BARE_HOST.test(line)),
  );
  if (
    /^(<(?!http)|\{|\[\s*[{"[])/.test(file.head) ||
    links.length * 3 < lines.length ||
    !links.length
  )
    return null;
  // A comma may be part of a URL, so it separates only if it does so on every line.
  const separator = [',', ';', '|'].find((each) =>
    links.every(
      (line) =>
        /^https?:/i.test(line) && new RegExp(`^[^\\s?]+[${each}]`).test(line) && links.length > 1,
    ),
  );
  return entriesOf(file, separator);
}

async function* entriesOf(file: TextFile, separator?: string): Entries {
  let [partial, above] = ['', ''];
  function* take(whole: string): Generator<Entry> {
    const line = whole.trim();
    if (line.length > MAX_LINE) return yield { fields: {}, broken: TOO_LONG };
    const link = linkIn(separator ? line.replace(separator, ' ') : line);
    if (above && (!link || link.title))
      yield { fields: { title: above }, broken: { key: 'bookmarks.no_link' } };
    if (link) yield { fields: { ...link, title: link.title || above } };
    above = link || !/[\p{L}\p{N}]/u.test(line) ? '' : line;
  }

  for await (const piece of file.text()) {
    const lines = piece.split('\n');
    lines[0] = partial.length > MAX_RECORD_LENGTH ? partial : partial + lines[0];
    partial = lines.pop() ?? '';
    for (const line of lines) if (line || above) yield* take(line);
  }
  yield* [...take(partial), ...take('')];
}

function linkIn(line: string): { url: string; title: string; note?: string } | null {
  const [, title, url, note = ''] = MARKDOWN.exec(line) ?? [];
  if (url) return { url, title: title ?? '', note: note.replace(AFTER_LINK, '') };
  const found = LINK.exec(line);
  if (!found) return BARE_HOST.test(line) ? { url: line, title: '' } : null;
  const before = line.slice(0, found.index).replace(BULLET, '');
  const after = line.slice(found.index + found[0].length).replace(AFTER_LINK, '');
  const named = withoutLastSeparators(before);
  return { url: found[0], title: named || after, note: named && after };
}

function withoutLastSeparators(text: string): string {
  let end = text.length;
  while (end > 0 && ' \t|,;:-–—<'.includes(text.charAt(end - 1))) end--;
  return text.slice(0, end).replace(/^"$/, '');
}
