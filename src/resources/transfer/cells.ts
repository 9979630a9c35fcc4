// A file's records as cells by their fields, before anything is made of their text.
import type { ImportOptions } from '../../collections/index.ts';
import {
  type Entries,
  type Entry,
  findRecords,
  holdsSomething,
  isRecord,
  listed,
  NOT_A_RECORD,
  nameOf,
  openTable,
  type TextFile,
} from '../../lib/formats/index.ts';
import type { Values } from '../declaration.ts';
import type { Table } from '../table.ts';
import { headerReader, keysOf, STAMPS } from './headers.ts';

export interface Cells {
  /** By key. From JSON, they need not be text. */
  values: Values;
  /** The header of each key's column. */
  headers: Record<string, string>;
  /** For each cell whose point is a decimal one whatever its neighbours are, the number that it stores. */
  exact: Values;
  isJson: boolean;
}

const cellsOfEntry = new WeakMap<object, Cells>();
export const cellsOf = ({ fields }: Entry): Cells | undefined => cellsOfEntry.get(Object(fields));

function entryOf(cells: Cells, unread: string[]): Entry {
  cellsOfEntry.set(cells.values, cells);
  return { fields: cells.values, unread };
}

// An export has these too, and an import has no use for them.
const isDerived = ({ all }: Table, header: string): boolean => all.has(header);

export function cellReader(table: Table, { map = [], isPreview }: ImportOptions) {
  const meaningOf = headerReader(table, map);
  /** Each header that has been met, with its field. */
  const columns = new Map<string, string | null>();
  const matches = (headers: string[]) =>
    keysOf(headers, meaningOf).filter((key) => key && !STAMPS.slice(1).includes(key));
  // A preview also takes headers of which it knows none, so that the user can say what they are.
  const scoreOf = (_names: string[], headers: string[]) =>
    matches(headers).length ||
    (isPreview ? headers.filter((header) => /\p{L}/u.test(header)).length / 1e4 : 0);

  function fromJson(file: TextFile): Entries | null {
    const keysByHeaders = new Map<string, (string | null)[]>();
    return findRecords(file, {
      name: table.name,
      identifies: (key) => !STAMPS.includes(meaningOf(key)?.key ?? 'id'),
      toEntry(record) {
        if (!isRecord(record)) return NOT_A_RECORD;
        const headers = Object.keys(record);
        const keys = keysByHeaders.get(headers.join()) ?? keysOf(headers, meaningOf);
        keysByHeaders.clear();
        keysByHeaders.set(headers.join(), keys);
        return rowOf(headers, keys, Object.values(record));
      },
    });
  }

  function rowOf(
    headers: string[],
    keys: (string | null)[],
    row: unknown[],
    numberAt?: (n: number) => string | undefined,
  ): Entry {
    const cells: Cells = { values: {}, headers: {}, exact: {}, isJson: !numberAt };
    const unread: string[] = [];
    for (const [n, header] of headers.entries()) {
      const key = keys[n];
      if (!columns.has(header) && columns.size < 1000) columns.set(header, key ?? null);
      if (!key && holdsSomething(row[n]) && !isDerived(table, header)) unread.push(header);
      if (!key) continue;
      cells.values[key] = row[n] === undefined ? '' : row[n];
      cells.headers[key] = header;
      cells.exact[key] = numberAt ? numberAt(n) : row[n];
    }
    return entryOf(cells, unread);
  }

  function fromTable(file: TextFile): Entries | null {
    const sheet = openTable(file, scoreOf);
    if (!sheet) return null;
    const keys = keysOf(sheet.headers, meaningOf);
    // As this app wrote it.
    const isExport =
      sheet.delimiter === ',' && STAMPS.every((stamp) => sheet.headers.includes(stamp));
    let isFirst = true;
    return sheet.entries(({ cells, numberAt }) => {
      // Excel takes a first line such as `sep=;` for the delimiter.
      const titles = isFirst ? [...sheet.titles].filter((title) => !/^sep=/i.test(title)) : [];
      if (titles.length) file.remarks.push({ key: 'core.import.titles', values: listed(titles) });
      isFirst = false;
      return rowOf(sheet.headers, keys, cells, isExport ? (n) => cells[n] : numberAt);
    });
  }

  return {
    columns,
    read: (file: TextFile): Entries | null => fromJson(file) ?? fromTable(file),

    /** Of a workbook's sheets, the one that is named after the records is the best, and then the one with the most fields. */
    rank(file: TextFile) {
      const headers = openTable(file, scoreOf)?.headers ?? [];
      const isNamed = [table.name, table.singular]
        .map(nameOf)
        .includes(nameOf(file.name?.replace(/^.*\/|\.\w+$/g, '') ?? ''));
      return {
        score: matches(headers).length + (isNamed ? 1000 : 0),
        layout: headers.map(nameOf).toSorted().join(),
      };
    },
  };
}
