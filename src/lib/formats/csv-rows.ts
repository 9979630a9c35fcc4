import { pipeline } from 'node:stream';
import { type Options, type Parser, parse } from 'csv-parse';
import { MAX_RECORD_LENGTH, type Remark, TOO_LONG } from './entry.ts';
import type { TextFile } from './text-file.ts';

export const LENIENT: Options = {
  relax_column_count: true,
  relax_quotes: true,
  record_delimiter: '\n',
};

// As many as a spreadsheet has. The rest of a longer row stays one cell.
const MAX_CELLS = 16_384;
const UNCLOSED: Remark = { key: 'core.import.unclosed_quote' };
// Stands for a line that is too long to hold. A file's text has no NUL.
const LEFT_OUT = '\0left out\0';
// A last line, with a quote that closes any that is open. The parser's own error for that would
// take long to make, as it copies the whole row.
const END = '\0end\0';

type Text = AsyncIterable<string>;

/** A quote that is never closed swallows the rows after it, so those are read again. */
export async function* readRows(
  file: TextFile,
  layout: Options,
): AsyncGenerator<string[] | Remark> {
  const read = (text: Text, options: Options) =>
    parseRows(text, { ...layout, skip_records_with_error: true, ...options });
  let unclosedQuote = false;
  let [lines, sinceRow] = [0, 0];
  async function* untilRunaway(text: Text): Text {
    for await (const piece of text) {
      yield piece;
      sinceRow += piece.length;
      if (sinceRow > 2 * MAX_RECORD_LENGTH) break;
    }
    yield `\n${END}"`;
  }
  const rows: AsyncIterable<{ record: string[]; raw: string }> = read(
    untilRunaway(withoutLongLines(file)),
    { raw: true },
  );
  for await (const { record, raw } of rows) {
    unclosedQuote = sinceRow > 2 * MAX_RECORD_LENGTH || Boolean(record.at(-1)?.endsWith(END));
    if (unclosedQuote || record[0] === `${END}"`) break;
    sinceRow = 0;
    lines += countLines(raw);
    // A later quote, which was meant to open a cell, has ended it.
    const isSuspect = record.some((cell) => cell[0] === '"' && cell.includes('\n'));
    if (isSuspect && !(await isWellQuoted(file.inPieces(raw), layout))) {
      yield UNCLOSED;
      yield* whole(read(file.inPieces(raw.slice(raw.indexOf('\n') + 1)), {}));
    } else yield raw.length > MAX_RECORD_LENGTH || raw.includes(LEFT_OUT) ? TOO_LONG : record;
  }
  if (!unclosedQuote) return;
  yield UNCLOSED;
  yield* whole(read(withoutLongLines(file), { quote: false, from_line: lines + 2 }));
}

function parseRows(text: Text, options: Options): Parser {
  // With room to buffer pieces, the parser would work through all of them without a pause.
  const settings = {
    ...LENIENT,
    ignore_last_delimiters: MAX_CELLS,
    writableHighWaterMark: 1,
    ...options,
  };
  return pipeline(text, parse(settings), () => {});
}

async function* whole(rows: AsyncIterable<string[]>): AsyncGenerator<string[] | Remark> {
  for await (const cells of rows)
    yield cells.some((cell) => cell.includes(LEFT_OUT)) ? TOO_LONG : cells;
}

async function* withoutLongLines(file: TextFile): Text {
  let line = '';
  const held = () => file.inPieces(line.length > MAX_RECORD_LENGTH ? LEFT_OUT : line);
  for await (const piece of file.text()) {
    const [first, last] = [piece.indexOf('\n'), piece.lastIndexOf('\n')];
    if (line.length <= MAX_RECORD_LENGTH) line += first < 0 ? piece : piece.slice(0, first);
    if (first < 0) continue;
    yield* held();
    yield piece.slice(first, last + 1);
    line = piece.slice(last + 1);
  }
  yield* held();
}

async function isWellQuoted(row: Text, layout: Options): Promise<boolean> {
  return parseRows(row, { ...layout, relax_quotes: false })
    .toArray()
    .then(
      (rows) => rows.length > 0,
      () => false,
    );
}

function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}
