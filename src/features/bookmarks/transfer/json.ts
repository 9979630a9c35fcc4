import { z } from 'zod';
import type { Entries, Entry, TextFile } from '../../../lib/formats/index.ts';
import {
  type Cell,
  cellsOf,
  findRecords,
  isRecord,
  NOT_A_RECORD,
  nameOf,
  ownEntry,
} from '../../../lib/formats/index.ts';
import { Bookmark } from '../schema.ts';
import { toEntry } from './from-cells.ts';
import { isUrlKey } from './headers.ts';

const exactTime = z.iso.datetime({ precision: 3 });
const Exported = Bookmark.extend({
  id: z.uuidv7(),
  createdAt: exactTime,
  updatedAt: exactTime,
}).strict();

const LISTS = /^(children|links|urls|folders|collections|tabs|posts|articles|roots)$/;
const NO_LINK = /separator|container|folder/;

export function readBookmarksJson(file: TextFile): Entries | null {
  return findRecords(file, {
    name: 'bookmarks',
    identifies: isUrlKey,
    lists: LISTS,
    toEntry: entryOf,
  });
}

function entryOf(value: unknown, folders: string[]): Entry | null {
  if (typeof value === 'string') return { fields: { url: value, tags: folders } };
  if (!isRecord(value)) return NOT_A_RECORD;
  if ('shared' in value && Exported.safeParse(value).success)
    return ownEntry({ ...value, isOurs: true });

  const cells = cellsOf(value);
  if (cells.some(holdsUrl)) return toEntry(cells, { folders });
  const isEmptyFolder = cells.some(
    ({ header, value }) => Array.isArray(value) && !value.length && LISTS.test(nameOf(header)),
  );
  if (isEmptyFolder || (typeof value.type === 'string' && NO_LINK.test(value.type))) return null;
  // As in {"title": …, "content": {"url": …}}.
  const unwrapped = cells.flatMap((cell) => {
    const inner = isRecord(cell.value) ? cellsOf(cell.value) : [];
    return inner.some(holdsUrl) ? inner : cell;
  });
  return toEntry(unwrapped, { folders });
}

const holdsUrl = ({ header, value }: Cell): boolean => Boolean(value) && isUrlKey(nameOf(header));
