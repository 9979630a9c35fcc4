// A spreadsheet runs a cell that begins like this. The apostrophes make the guard reversible.
const FORMULA = /^'*(\t|\s*[=+\-@＝＋－＠])/;

/** Quoted throughout, with an apostrophe before whatever a spreadsheet would take for a formula. */
export function csvRow(cells: string[]): string {
  const guarded = cells.map((cell) => (FORMULA.test(cell) ? `'${cell}` : cell));
  return `${guarded.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(',')}\r\n`;
}

/** Without a byte-order mark, Excel takes a file for the local code page. */
export function csvHeader(headers: string[]): string {
  return `\uFEFF${csvRow(headers)}`;
}

export const unguarded = (cell: string): string =>
  cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell;
