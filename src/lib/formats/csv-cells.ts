import { withoutOuterMarks } from './marks.ts';

const ERRORS =
  '#(N/A|NV|REF!|BEZUG!|DIV/0!|VALUE!|WERT!|NAME\\?|NULL!|NUM!|ZAHL!|SPILL!|CALC!|ERROR!)$';
const ERROR = new RegExp(`^${ERRORS}`);
// A spreadsheet runs a cell that begins like this, or takes it for an error. The apostrophes make the guard reversible.
const FORMULA = new RegExp(`^'*(\\t|\\s*[=+\\-@＝＋－＠]|${ERRORS})`);
// How a program keeps a spreadsheet from dropping the zeros before a code.
const TEXT_FORMULA = /^="((?:[^"]|"")*)"$/;

/** Begins a cell that a workbook has stored as a number, whose point is therefore a decimal one. */
export const NUMBER_MARK = '\u2063';

export const guarded = (cell: string): string => (FORMULA.test(cell) ? `'${cell}` : cell);

export const csvLine = (cells: string[]): string =>
  `${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(',')}\r\n`;

/** Quoted throughout, with an apostrophe before whatever a spreadsheet would take for a formula. */
export const csvRow = (cells: string[]): string => csvLine(cells.map(guarded));

/** Without a byte-order mark, Excel takes a file for the local code page. */
export function csvHeader(headers: string[]): string {
  return `\uFEFF${csvRow(headers)}`;
}

export const unguarded = (cell: string): string =>
  cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell;

/** A spreadsheet's own error, such as `#N/A`. */
export const isErrorCell = (cell: string): boolean => cell[0] === '#' && ERROR.test(cell);

/** The text that a spreadsheet shows for a cell. An error has none. */
export function textOfCell(cell: string): string {
  if (cell[0] === NUMBER_MARK) return cell.slice(1);
  if (isErrorCell(cell)) return '';
  const quoted = cell[0] === '=' && cell.length < 10_000 ? TEXT_FORMULA.exec(cell)?.[1] : undefined;
  return withoutOuterMarks(quoted?.replaceAll('""', '"') ?? unguarded(cell));
}
