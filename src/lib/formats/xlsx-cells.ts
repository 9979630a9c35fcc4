// A workbook's cells as they are shown, and which of them are merged.
import { format, getFormatInfo, isValidFormat } from 'numfmt';
import { NUMBER_MARK } from './csv-cells.ts';
import { fromSerial } from './dates.ts';
import { remembering } from './names.ts';

/** The formats that a workbook names only by their number. Those of dates differ by country, and are not needed. */
const BUILT_IN: Record<string, string> = {
  1: '0',
  2: '0.00',
  3: '0',
  4: '0.00',
  9: '0%',
  10: '0.00%',
  18: 'h:mm AM/PM',
  19: 'h:mm:ss AM/PM',
  20: 'h:mm',
  21: 'h:mm:ss',
  37: '0',
  38: '0',
  39: '0.00',
  40: '0.00',
  45: 'mm:ss',
  46: '[h]:mm:ss',
};
const BUILT_IN_DATE = /^(1[4-7]|22|2[7-9]|3[016]|5[0-8])$/;
const MERGED = /<(?:\w+:)?mergeCell\s[^>]*?ref="([A-Z]{1,3})(\d+):([A-Z]{1,3})(\d+)"/g;
const MAX_MERGED = 200_000;

export const builtInFormat = (id: string): string =>
  BUILT_IN[id] ?? (BUILT_IN_DATE.test(id) ? 'yyyy-mm-dd' : '');

const kindOf = remembering((pattern): 'date' | 'time' | 'percent' | 'shown' | 'plain' => {
  if (!pattern || !isValidFormat(pattern)) return 'plain';
  const { type, scale } = getFormatInfo(pattern);
  if (type === 'date' || type === 'datetime') return 'date';
  if (type === 'time' || type === 'percent') return type;
  // These show less of a number than anyone means to keep.
  return /general|text|scientific|fraction/.test(type) || scale < 1 ? 'plain' : 'shown';
});

// A spreadsheet has 15 digits.
const inFull = (number: number): string =>
  String(Number.isInteger(number) ? number : Number(number.toPrecision(15)));

/** A date is written so that no order is left open, and any other number as its format has it. */
export function shownNumber(number: number, pattern: string, dayShift: number): string {
  const kind = kindOf(pattern);
  if (kind === 'date') return fromSerial(number + dayShift) ?? String(number);
  if (kind === 'plain') return NUMBER_MARK + inFull(number);
  const shown = format(pattern, number, { throws: false, nbsp: false }).trim();
  // Accounts show a zero as a dash, and some formats a negative number only by its colour.
  const isFaithful = /\d/.test(shown) && (number >= 0 || /[-−(]/.test(shown));
  const stored = kind === 'time' ? shown : inFull(kind === 'percent' ? number * 100 : number);
  return NUMBER_MARK + (isFaithful && shown !== stored ? shown + NUMBER_MARK : '') + stored;
}

export function columnOf(reference = ''): number | undefined {
  const letters = /^[A-Z]{1,3}/.exec(reference)?.[0];
  return letters
    ? [...letters].reduce((n, each) => n * 26 + each.charCodeAt(0) - 64, 0) - 1
    : undefined;
}

export interface Merged {
  firstRow: number;
  lastRow: number;
  column: number;
  lastColumn: number;
}

/** By their first row. A sheet names them only after its rows. */
export async function mergedCells(xml: AsyncIterable<string>): Promise<Map<number, Merged[]>> {
  const [down, across]: [Merged[], Merged[]] = [[], []];
  let rest = '';
  for await (const piece of xml) {
    const text = rest + piece;
    const end = text.lastIndexOf('>') + 1;
    rest = text.slice(end).slice(-200);
    const found = text.includes('mergeCell') ? text.slice(0, end).matchAll(MERGED) : [];
    for (const [, left, top, right, bottom] of found) {
      const list = top === bottom ? across : down;
      const [column = 0, lastColumn = 0] = [left, right].map(columnOf);
      if (list.length < MAX_MERGED)
        list.push({ firstRow: Number(top), lastRow: Number(bottom), column, lastColumn });
    }
  }
  return Map.groupBy([...down, ...across], ({ firstRow }) => firstRow);
}
