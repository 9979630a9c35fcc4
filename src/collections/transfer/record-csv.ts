import { z } from 'zod';
import { fromText } from '../../core/index.ts';
import type { Entries, Remark, TextFile } from '../../lib/formats/index.ts';
import {
  csvHeader,
  csvRow,
  type DayOrder,
  holdsSomething,
  openTable,
  readDay,
  readTimes,
  sheetDate,
  type Table,
} from '../../lib/formats/index.ts';
import { joinTags, splitTags } from '../tags/schema.ts';

/** A field of a record, as the schema of its replies has it. */
export interface Column {
  field: string;
  type: z.core.$ZodType;
  nullable: boolean;
}

const FROM_TEXT = fromText(z.unknown());
const GROUPED = /^-?[1-9]\d{0,2}\.\d{3}$/;
const APOSTROPHES = /^'+$/;
const [ID, CREATED, UPDATED] = [/^id$/, /^createdat$/, /^updatedat$/];

export async function* writeRecordCsv(
  columns: Column[],
  records: AsyncIterable<Record<string, unknown>>,
): AsyncGenerator<string> {
  yield csvHeader(['id', ...columns.map(({ field }) => field), 'createdAt', 'updatedAt']);
  for await (const { id, createdAt, updatedAt, ...record } of records) {
    const cells = columns.map((column) => cellOf(column, record[column.field]));
    yield csvRow([id, ...cells, createdAt, updatedAt].map(String));
  }
}

// An empty cell is null, so an empty text is an apostrophe, as it is in a spreadsheet.
function cellOf({ nullable }: Column, value: unknown): string {
  if (value === null) return '';
  const text = Array.isArray(value) ? joinTags(value) : String(value);
  return nullable && (text === '' || APOSTROPHES.test(text)) ? `'${text}` : text;
}

export function readRecordCsv(columns: Column[], file: TextFile): Entries | null {
  const known = columns.map(({ field }) => field.toLowerCase());
  const table = openTable(file, (names) => known.filter((name) => names.includes(name)).length);
  return table && entriesOf(columns, table);
}

async function* entriesOf(columns: Column[], table: Table): Entries {
  const present = columns
    .filter(({ field }) => table.names.includes(field.toLowerCase()))
    .map((column) => ({ ...column, header: new RegExp(`^${column.field}$`, 'i') }));
  const days = present.filter(({ type }) => type instanceof z.ZodISODate).map(({ field }) => field);
  const order = await table.dayOrder(new RegExp(`^(${[...days, 'createdAt'].join('|')})$`, 'i'));
  // Where a comma is no delimiter, it may be the decimal mark, and a point may group thousands.
  const numbers = present.filter(
    ({ type }) => type instanceof z.ZodNumber && table.delimiter !== ',',
  );
  const read = [ID, CREATED, UPDATED, ...present.map(({ header }) => header)];
  const readAs = table.names.map((name) => read.find((header) => header.test(name)));

  yield* table.entries((row) => {
    const times = readTimes(sheetDate(row.first(CREATED)), sheetDate(row.first(UPDATED)), order);
    // Of two columns with one header, only the first that is filled is read.
    const unread = table.headers.filter((_, n) => {
      const [header, cell] = [readAs[n], row.cells[n]];
      return header ? cell && cell !== row.first(header) : holdsSomething(cell);
    });
    const values = present.map((column) => [
      column.field,
      valueIn(column, row.first(column.header), order, times.warnings),
    ]);
    for (const { header } of numbers) {
      const value = row.first(header).trim();
      if (GROUPED.test(value))
        times.warnings.push({
          key: 'core.import.ambiguous_number',
          values: { value, read: String(Number(value)) },
        });
    }
    return { fields: { id: row.first(ID), ...Object.fromEntries(values) }, unread, ...times };
  });
}

function valueIn(
  { type, nullable }: Column,
  cell: string,
  order: DayOrder,
  warnings: Remark[],
): unknown {
  if (type instanceof z.ZodArray) return splitTags(cell);
  if (cell === '') return nullable ? null : undefined;
  if (type instanceof z.ZodNumber || type instanceof z.ZodBoolean)
    return FROM_TEXT.parse(cell.trim().toLowerCase());
  if (type instanceof z.ZodISODate) {
    const { day = cell, warning } = readDay(sheetDate(cell), order);
    if (warning) warnings.push(warning);
    return day;
  }
  return nullable && APOSTROPHES.test(cell) ? cell.slice(1) : cell;
}
