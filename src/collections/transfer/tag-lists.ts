import { splitList } from '../../lib/formats/index.ts';
import { splitTags } from '../tags/schema.ts';

const MAX_LENGTH = 100_000;
const QUOTED_ITEM = /\s*(?:"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)')\s*(?:,|$)/gy;

/** Tags in one cell, as other programs write them: `a, b`, `a;b`, `a|b`, `#a #b` or `['a', 'b']`. */
export function tagsIn(cell: string): string[] {
  const text = cell.trim();
  if (text.length > MAX_LENGTH) return [text];
  if (/^\[\s*(["'].*)?\]$/s.test(text)) return itemsOf(text.slice(1, -1).trim());
  if (text.includes(',')) return splitTags(text);
  if (/^#\S+( #\S+)+$/.test(text)) return splitList(text.slice(1), ' #');
  return splitList(text, [' ::: ', '|', ';', '\n'].find((each) => text.includes(each)) ?? ',');
}

/** Of a list as JSON or Python has it. */
function itemsOf(list: string): string[] {
  const items = list.matchAll(QUOTED_ITEM).take(1001).toArray();
  if (items.reduce((length, [written]) => length + written.length, 0) < list.length)
    return splitTags(list);
  return items.map(([, double, single]) =>
    (double ?? single ?? '').replace(/\\(u[\da-f]{4}|.)/gi, (_, escaped: string) =>
      escaped.length > 1 ? String.fromCharCode(Number.parseInt(escaped.slice(1), 16)) : escaped,
    ),
  );
}
