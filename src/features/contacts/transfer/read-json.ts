import { joinTags } from '../../../collections/index.ts';
import type { TextFile } from '../../../lib/formats/index.ts';
import {
  cellsOf,
  type Entries,
  type Entry,
  findRecords,
  isRecord,
  leavesOf,
  NOT_A_RECORD,
  nameOf,
  ownEntry,
  TOO_LONG,
} from '../../../lib/formats/index.ts';
import { Contact, ContactChanges } from '../schema.ts';
import type { Placed } from './cell-lists.ts';
import { type Column, columnOf, identifies, type ListColumn } from './columns.ts';
import { toEntry } from './from-cells.ts';
import { photoIn, photosInAccountData } from './json-photos.ts';
import { Origin } from './origin.ts';

const LISTS = /^(people|persons|members|connections|cards|addressbooks?)$/;
const VALUE = /^(|value|text|content|number|address|email|phone|url|formatted(value|address)?)$/;
const LABEL = /^(label|type|field|kind)$/;
const BOOKKEEPING =
  /^(id|pref|primary|isprimary|metadata|formattedtype|canonicalform|displaynamelastfirst|unstructuredname)$/;
const WRAPPER = /^(person|profile|details|fields|attributes|properties|contactinfo|data)$/;
const PLURALS: Record<string, Column> = { names: 'name', organizations: 'organization' };
const MAX_VALUES = 1000;

const Own = ContactChanges.omit({ birthday: true });

export function readContactsJson(file: TextFile): Entries | null {
  let photos = new Map<unknown, Entry['attachment']>();
  const entries = findRecords(file, {
    name: 'contacts',
    identifies: (key) => key === 'names' || identifies(key),
    lists: LISTS,
    toEntry: (value, folders) =>
      isRecord(value) ? entryOf(value, folders, photos.get(value.id)) : NOT_A_RECORD,
  });
  if (!entries) return null;
  return (async function* () {
    photos = await photosInAccountData(file);
    yield* entries;
  })();
}

function entryOf(
  record: Record<string, unknown>,
  folders: string[],
  attachment = photoIn(record.photo),
): Entry {
  const hasOurKeys = Object.keys(record).every((key) => Object.hasOwn(Contact.shape, key));
  if (
    hasOurKeys &&
    !folders.length &&
    !(record.birthday instanceof Object) &&
    Own.safeParse(record).success
  ) {
    const origin = new Origin({ photo: attachment?.bytes });
    const unread = record.photo && !attachment ? ['photo'] : [];
    return { ...ownEntry({ ...record, origin }, { days: ['birthday'] }), attachment, unread };
  }

  if (leavesOf(record).length > MAX_VALUES) return { fields: {}, broken: TOO_LONG };
  const cells = cellsOf(record).flatMap(({ header, value }) => placed(header, value));
  return toEntry([...cells, { header: '', column: 'tags', value: asTags(folders) }]);
}

// With a comma at its end, a single tag is not split at anything else.
const asTags = (tags: string[]): string => `${joinTags(tags)},`;

/** Makes cells of any value, as if the record were a row. */
function placed(header: string, value: unknown, depth = 0): Placed[] {
  const name = nameOf(header);
  const column = Object.hasOwn(PLURALS, name) ? PLURALS[name] : columnOf(name);
  if (!(value instanceof Object))
    return value === null ? [] : [{ header, column, value: String(value) }];
  if (column instanceof Object)
    return [value]
      .flat()
      .flatMap((item, n) => ofEntry(header, item, { ...column, key: `${name} ${n}` }));
  if (column === 'tags' || column === 'groups' || column === 'categories') {
    const tags = leavesOf(value).filter((leaf) => /^(|name|label|title)$/.test(leaf.header));
    if (tags.length)
      return [{ header, column: 'tags', value: asTags(tags.map((tag) => tag.value)) }];
  }
  // As in {"person": {"name": …}}. Another object of that kind would be someone else.
  if (!column && depth === 0 && WRAPPER.test(name) && isRecord(value))
    return cellsOf(value).flatMap((cell) => placed(cell.header, cell.value, depth + 1));
  return leavesOf(value).map((leaf) => ({
    header: column && leaf.header ? `${header}.${leaf.header}` : header,
    column: column && columnWithin(column, nameOf(leaf.header)),
    value: leaf.value,
  }));
}

function columnWithin(outer: Column, key: string): Column {
  if (outer === 'bookkeeping' || BOOKKEEPING.test(key) || LABEL.test(key)) return 'bookkeeping';
  if (VALUE.test(key) || (outer === 'organization' && key === 'name')) return outer;
  if (outer === 'organization')
    return key === 'title' ? 'jobTitle' : key === 'department' ? 'extra' : undefined;
  if (outer === 'birthday') return key === 'date' ? outer : columnOf(`birth${key}`);
  return outer === 'name' || outer === 'fullName' ? columnOf(key) : undefined;
}

/** One email address, phone number, address or website. */
function ofEntry(header: string, item: unknown, column: ListColumn): Placed[] {
  return leavesOf(item).map((leaf, n): Placed => {
    const key = nameOf(leaf.header);
    const inner = columnOf(key);
    const cell = { header: key ? `${header}.${leaf.header}` : header, value: leaf.value };
    if (LABEL.test(key)) return { ...cell, column: { ...column, part: 'label' } };
    if (BOOKKEEPING.test(key)) return { ...cell, column: 'bookkeeping' };
    const isPart =
      inner instanceof Object && inner.list === 'addresses' && column.list === 'addresses';
    if (isPart) return { ...cell, column: { ...column, part: inner.part } };
    if (VALUE.test(key)) return { ...cell, column: { ...column, part: 'value' } };
    // As in {"phones": {"home": …}}.
    const isLabelled = inner instanceof Object && inner.label && column.list !== 'addresses';
    return {
      ...cell,
      column: isLabelled ? { ...column, key: `${column.key} ${n}`, label: inner.label } : undefined,
    };
  });
}
