import { withoutOuterMarks } from './marks.ts';

const ERRORS =
  '#(N/A|NV|REF!|BEZUG!|DIV/0!|VALUE!|WERT!|NAME\\?|NULL!|NUM!|ZAHL!|SPILL!|CALC!|ERROR!)$';
const ERROR = new RegExp(`^${ERRORS}`);
// A spreadsheet runs a cell that begins like this, or takes it for an error. The apostrophes make the guard reversible.
const FORMULA = new RegExp(`^'*(\\t|\\s*[=+\\-@＝＋－＠]|${ERRORS})`);
// How a program keeps a spreadsheet from dropping the zeros before a code.
const TEXT_FORMULA = /^="((?:[^"]|"")*)"$/;

/**
 * Begins a cell that a workbook has stored as a number, whose point is therefore a decimal one.
 * The number as it is shown comes first, and after a second mark as it is stored, if that differs.
 */
export const NUMBER_MARK = '\u2063';

/** Stands in the last of the columns that a row's only cell is merged over. */
export const MERGED_MARK = '\u2064';

export const storedNumberIn = (cell = ''): string | undefined =>
  cell[0] === NUMBER_MARK ? cell.slice(cell.lastIndexOf(NUMBER_MARK) + 1) : undefined;

export const guarded = (cell: string): string => (FORMULA.test(cell) ? `'${cell}` : cell);

export const csvLine = (cells: string[], delimiter = ','): string =>
  `${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(delimiter)}\r\n`;

/** Quoted throughout, with an apostrophe before whatever a spreadsheet would take for a formula. */
export function csvRow(cells: string[], delimiter?: string): string {
  return csvLine(cells.map(guarded), delimiter);
}

/** Without a byte-order mark, Excel takes a file for the local code page. */
export function csvHeader(headers: string[], delimiter?: string): string {
  return `\uFEFF${csvRow(headers, delimiter)}`;
}

export const unguarded = (cell: string): string =>
  cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell;

/** A spreadsheet's own error, such as `#N/A`. */
export const isErrorCell = (cell: string): boolean => cell[0] === '#' && ERROR.test(cell);

/** The text that a spreadsheet shows for a cell. An error has none. */
export function textOfCell(cell: string): string {
  if (cell[0] === NUMBER_MARK) return cell.split(NUMBER_MARK, 2)[1] ?? '';
  if (cell === MERGED_MARK || isErrorCell(cell)) return '';
  const quoted = cell[0] === '=' && cell.length < 10_000 ? TEXT_FORMULA.exec(cell)?.[1] : undefined;
  return withoutOuterMarks(quoted?.replaceAll('""', '"') ?? unguarded(cell));
}
