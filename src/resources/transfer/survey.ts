// A first reading of the whole file, for what no one row can tell.
import type { ImportOptions } from '../../collections/index.ts';
import {
  type DayOrder,
  type DecimalMark,
  dayOrderOf,
  type Entries,
  markShownBy,
  parseNumber,
  readDay,
  trimmed,
  withoutLastZeros,
} from '../../lib/formats/index.ts';
import type { Reading, TableField } from '../fields/field.ts';
import { isBlank } from '../fields/typed.ts';
import type { Table } from '../table.ts';
import { type Cells, cellsOf } from './cells.ts';
import { importedFields } from './headers.ts';

/** What the values of one column show of how they are written. */
interface Signs {
  marks: Set<DecimalMark>;
  /** The marks with which an ambiguous number, such as 1.500, would be a whole one. */
  wholeWith: Set<DecimalMark>;
  orders: Set<DayOrder>;
  /** Some value could be read in two ways. */
  isAmbiguous?: boolean;
  hasPercents?: boolean;
}

const sole = <T>(set: Set<T>): T | undefined => (set.size === 1 ? [...set][0] : undefined);

const isDate = ({ sqlType }: TableField): boolean => /^(date|timestamp)/.test(sqlType);
const hasNoFraction = ({ sqlType }: TableField): boolean => /^integer|, 0\)$/.test(sqlType);

function note(signs: Signs, field: TableField, text: string): void {
  const order = isDate(field) ? dayOrderOf(text) : 'unknown';
  if (order !== 'unknown') signs.orders.add(order);
  if (isDate(field) && !signs.isAmbiguous && /^\s*\d\d?[-/]/.test(text))
    signs.isAmbiguous = readDay(text).warning?.key === 'core.import.ambiguous_date';
  const number = field.quantity && parseNumber(text);
  if (!number) return;
  signs.isAmbiguous ||= !markShownBy(number) && number.point !== number.comma;
  const mark = markShownBy(number);
  if (mark) signs.marks.add(mark);
  else if (hasNoFraction(field) && number.point !== number.comma) {
    if (withoutLastZeros(number.point ?? '').includes('.')) signs.wholeWith.add('comma');
    if (withoutLastZeros(number.comma ?? '').includes('.')) signs.wholeWith.add('point');
  }
}

/** `visit` sees each row too. Returns how many there are, and how each column is to be read. */
export async function survey(
  table: Table,
  entries: Entries,
  options: ImportOptions,
  visit: (cells: Cells) => void,
) {
  const fields = importedFields(table).filter((field) => field.quantity || isDate(field));
  const columns = new Map(
    fields.map((field): [TableField, Signs] => [
      field,
      { marks: new Set(), wholeWith: new Set(), orders: new Set() },
    ]),
  );
  let count = 0;
  for await (const entry of entries) {
    count++;
    const cells = cellsOf(entry);
    if (!cells) continue;
    visit(cells);
    for (const [field, signs] of columns) {
      const value = cells.values[field.key];
      signs.hasPercents ||= typeof value === 'string' && value.includes('%');
      const isWritten = typeof value === 'string' && !(field.quantity && cells.exact[field.key]);
      if (isWritten && !isBlank(trimmed(value))) note(signs, field, value);
    }
  }

  const all = [...columns.values()];
  const inFile = {
    decimal: sole(new Set(all.flatMap(({ marks }) => [...marks]))),
    dates: sole(new Set(all.flatMap(({ orders }) => [...orders]))),
  };
  const asked = { dmy: 'day-first', mdy: 'month-first' } as const;

  /** Its own values come first, then the caller's word, and then the file's other columns. */
  function settled({ marks, wholeWith, orders, hasPercents }: Signs): Partial<Reading> {
    return {
      hasPercents,
      decimal:
        sole(marks) ??
        options.decimal ??
        (marks.size ? undefined : (inFile.decimal ?? sole(wholeWith))),
      dates:
        sole(orders) ??
        (options.dates && asked[options.dates]) ??
        (orders.size ? undefined : inFile.dates),
    };
  }
  const open = Array.from(columns).flatMap(([field, signs]) => {
    const parameter = isDate(field) ? 'dates' : 'decimal';
    return signs.isAmbiguous && !settled(signs)[parameter] ? parameter : [];
  });
  return {
    count,
    open,
    readings: new Map(Array.from(columns, ([field, signs]) => [field, settled(signs)])),
  };
}
