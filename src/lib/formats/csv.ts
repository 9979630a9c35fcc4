import { parse as parseAll } from 'csv-parse/sync';
import { unguarded } from './csv-cells.ts';
import { LENIENT, readRows } from './csv-rows.ts';
import { type DayOrder, dayOrderOf } from './dates.ts';
import type { Entries, Entry, Remark } from './entry.ts';
import { nameOf } from './names.ts';
import type { TextFile } from './text-file.ts';

/** Picks columns by their names, as a pattern does. */
export type Columns = Pick<RegExp, 'test'>;

export interface Row {
  cells: string[];
  /** The cells that are not empty. */
  all(column: Columns): string[];
  first(column: Columns): string;
}

export interface Table {
  delimiter: string;
  /** As written. */
  headers: string[];
  /** Each header in lower case, with only its letters and digits. */
  names: string[];
  /** The rows below the header, each turned into an entry by `toEntry`. */
  entries(toEntry: (row: Row) => Entry): Entries;
  /** What the dates in these columns show, all together, of the order of day and month. */
  dayOrder(column: Columns): Promise<DayOrder>;
}

const ROWS_ABOVE_HEADER = 100;
const MAX_COLUMNS = 1000;
// Of all the rows that are tried as the header, for each delimiter.
const MAX_CELLS_TRIED = 3000;

/** Finds the delimiter and the header: the early row that `score` likes best. Null if none scores. */
export function openTable(file: TextFile, score: (names: string[]) => number): Table | null {
  const head = file.head.replace(/\r+\n?/g, '\n');
  const [best] = [',', ';', '\t', '|']
    .flatMap((delimiter) => {
      const options = {
        ...LENIENT,
        delimiter,
        to: ROWS_ABOVE_HEADER,
        skip_records_with_error: true,
      };
      let cells = 0;
      const isTried = ({ length }: string[]) => {
        cells += length;
        return length <= MAX_COLUMNS && cells <= MAX_CELLS_TRIED;
      };
      return parseAll(head.slice(0, 32_768), options)
        .filter(isTried)
        .map((headers) => {
          const names = headers.map(nameOf);
          return { delimiter, headers, names, score: score(names) };
        });
    })
    .sort((a, b) => b.score - a.score);
  if (!best?.score) return null;
  const { delimiter, headers, names } = best;
  const ltrim = headers.length > 1 && headers.slice(1).every((header) => header.startsWith(' '));

  const isHeader = (cells: string[]) =>
    cells.length === names.length && cells.every((cell, n) => nameOf(cell) === names[n]);

  async function* rows(): AsyncGenerator<string[] | Remark> {
    let belowHeader = false;
    for await (const cells of readRows(file, { delimiter, ltrim })) {
      if (!Array.isArray(cells)) yield cells;
      else if (isHeader(cells)) belowHeader = true;
      else if (!belowHeader || !cells.some((cell) => /[\p{L}\p{N}\p{So}]/u.test(cell))) continue;
      else if (cells.slice(names.length).some((cell) => cell.trim()))
        yield { key: 'core.import.extra_cells' };
      else yield cells.map(unguarded);
    }
  }

  const indexes = new Map<Columns, number[]>();
  function indexesOf(column: Columns): number[] {
    const found =
      indexes.get(column) ?? names.flatMap((name, index) => (column.test(name) ? index : []));
    indexes.set(column, found);
    return found;
  }

  function toRow(cells: string[]): Row {
    const all = (column: Columns) => indexesOf(column).flatMap((index) => cells[index] || []);
    return { cells, all, first: (column) => all(column)[0] ?? '' };
  }

  return {
    delimiter,
    headers,
    names,
    async *entries(toEntry) {
      for await (const row of rows())
        yield Array.isArray(row) ? toEntry(toRow(row)) : { fields: {}, broken: row };
    },
    async dayOrder(column) {
      const seen = new Set<DayOrder>();
      for await (const row of indexesOf(column).length ? rows() : []) {
        if (Array.isArray(row))
          for (const cell of toRow(row).all(column)) seen.add(dayOrderOf(cell));
      }
      seen.delete('unknown');
      return (seen.size === 1 && [...seen][0]) || 'unknown';
    },
  };
}
