import { parse as parseAll } from 'csv-parse/sync';
import { isErrorCell, MERGED_MARK, storedNumberIn, textOfCell } from './csv-cells.ts';
import { LENIENT, readRows } from './csv-rows.ts';
import { type DayOrder, dayOrderOf } from './dates.ts';
import {
  type Entries,
  type Entry,
  listed,
  MAX_RECORDS,
  quoted,
  type Remark,
  tooManyRecords,
} from './entry.ts';
import { nameOf } from './names.ts';
import type { TextFile } from './text-file.ts';

/** Picks columns by their names, as a pattern does. */
export type Columns = Pick<RegExp, 'test'>;

export interface Row {
  cells: string[];
  /** The cells that are not empty. */
  all(column: Columns): string[];
  first(column: Columns): string;
  /** The number that a workbook has stored in that cell, with all its digits and no unit. */
  numberAt(index: number): string | undefined;
}

export interface Table {
  delimiter: string;
  /** As written. */
  headers: string[];
  /** Each header in lower case, with only its letters and digits. */
  names: string[];
  /** What stands above the header, such as a title. It is known once the first entry has been read. */
  titles: Set<string>;
  /** The rows below the header, each turned into an entry by `toEntry`. */
  entries(toEntry: (row: Row) => Entry): Entries;
  /** What the dates in these columns show, all together, of the order of day and month. */
  dayOrder(column: Columns): Promise<DayOrder>;
}

const ROWS_ABOVE_HEADER = 100;
const MAX_COLUMNS = 1000;
// Of all the rows that are tried as the header, for each delimiter.
const MAX_CELLS_TRIED = 3000;

const HAS_CONTENT = /[\p{L}\p{N}\p{So}]/u;

/** Refuses a file of too many rows before any is parsed, by counting the lines that end outside quotes. */
async function requireFewRows(file: TextFile, names: string[]): Promise<void> {
  const header = names.join('');
  let [rows, isQuoted, line, isBelowHeader] = [0, false, '', false];
  for await (const piece of file.text()) {
    for (const [n, part] of piece.split('\n').entries()) {
      if (n > 0 && !isQuoted) {
        if (!isBelowHeader)
          isBelowHeader = nameOf(line).length > 0 && header.startsWith(nameOf(line));
        else if (HAS_CONTENT.test(line)) rows++;
        line = '';
      }
      for (let at = part.indexOf('"'); at >= 0; at = part.indexOf('"', at + 1))
        isQuoted = !isQuoted;
      if (line.length < 200) line += part;
    }
    if (rows > MAX_RECORDS) throw tooManyRecords();
  }
  if (rows === MAX_RECORDS && HAS_CONTENT.test(line)) throw tooManyRecords();
}

/** Finds the delimiter and the header: the early row that `score` likes best. Null if none scores. */
export function openTable(
  file: TextFile,
  score: (names: string[], headers: string[]) => number,
): Table | null {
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
        .map((written) => {
          const headers = written.map(textOfCell);
          const names = headers.map(nameOf);
          return { delimiter, headers, names, score: score(names, headers) };
        });
    })
    .sort((a, b) => b.score - a.score);
  if (!best?.score) return null;
  const { delimiter, headers, names } = best;
  const ltrim = headers.length > 1 && headers.slice(1).every((header) => header.startsWith(' '));

  const isHeader = (cells: string[]) =>
    cells.length === names.length &&
    cells.every((cell, n) => nameOf(textOfCell(cell)) === names[n]);

  const titles = new Set<string>();
  let counted: Promise<void> | undefined;

  /** Each as it is written, with its number. */
  async function* rows(): AsyncGenerator<{ line: number; cells: string[]; broken?: Remark }> {
    counted ??= requireFewRows(file, names);
    await counted;
    let [line, belowHeader] = [0, false];
    for await (const cells of readRows(file, { delimiter, ltrim })) {
      line++;
      if (!Array.isArray(cells)) yield { line, cells: [], broken: cells };
      else if (isHeader(cells)) belowHeader = true;
      else if (!cells.some((cell) => HAS_CONTENT.test(cell))) continue;
      else if (!belowHeader) titles.add(cells.map(textOfCell).join(' ').trim());
      // In text, a stray delimiter may have moved the cells after it.
      else if (!file.archive?.isWorkbook && cells.slice(names.length).some((cell) => cell.trim()))
        yield { line, cells, broken: { key: 'core.import.extra_cells' } };
      else yield { line, cells };
    }
  }

  const indexes = new Map<Columns, number[]>();
  function indexesOf(column: Columns): number[] {
    const found =
      indexes.get(column) ?? names.flatMap((name, index) => (column.test(name) ? index : []));
    indexes.set(column, found);
    return found;
  }

  function toRow(written: string[]): Row {
    const cells = written.map(textOfCell);
    const all = (column: Columns) => indexesOf(column).flatMap((index) => cells[index] || []);
    const numberAt = (index: number) => storedNumberIn(written[index]);
    return { cells, all, numberAt, first: (column) => all(column)[0] ?? '' };
  }

  function withErrors(entry: Entry, written: string[]): Entry {
    const places = headers.flatMap((_, n) => (isErrorCell(written[n] ?? '') ? n : []));
    const values = listed(places.map((n) => `${headers[n]}: ${written[n]}`));
    const warnings = [...(entry.warnings ?? []), { key: 'core.import.error_cells', values }];
    return { ...entry, warnings, emptied: places.map((n) => headers[n] ?? '') };
  }

  const [firstNamed, lastNamed] = [names.findIndex(Boolean), names.findLastIndex(Boolean)];

  function entryOf(written: string[], row: Row, toEntry: (row: Row) => Entry): Entry {
    if (lastNamed > firstNamed && written.indexOf(MERGED_MARK) >= lastNamed) {
      const values = { value: quoted(row.cells.join('')) };
      return { fields: {}, leftOut: { key: 'core.import.heading_row', values } };
    }
    const entry = toEntry(row);
    const beside = row.cells.slice(names.length).filter((cell) => cell.trim());
    if (beside.length === 0) return entry;
    const notice = { key: 'core.import.no_header', values: listed(beside) };
    return { ...entry, notices: [...(entry.notices ?? []), notice] };
  }

  return {
    delimiter,
    headers,
    names,
    titles,
    async *entries(toEntry) {
      for await (const { line, cells, broken } of rows()) {
        const row = toRow(cells);
        const entry = broken ? { fields: {}, broken } : entryOf(cells, row, toEntry);
        const whole = cells.some(isErrorCell) ? withErrors(entry, cells) : entry;
        yield { ...whole, line, source: { headers, cells: row.cells, delimiter } };
      }
    },
    async dayOrder(column) {
      const seen = new Set<DayOrder>();
      for await (const { cells } of indexesOf(column).length ? rows() : [])
        for (const cell of toRow(cells).all(column)) seen.add(dayOrderOf(cell));
      seen.delete('unknown');
      return (seen.size === 1 && [...seen][0]) || 'unknown';
    },
  };
}
