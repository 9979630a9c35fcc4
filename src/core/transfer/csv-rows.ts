import { pipeline } from 'node:stream';
import { type CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAll } from 'csv-parse/sync';
import type { Remark } from './entry.ts';
import type { TextFile } from './text-file.ts';

export const LENIENT: Options = {
  relax_column_count: true,
  relax_quotes: true,
  record_delimiter: '\n',
};

/** A quote that is never closed swallows the rows after it, so those are read again. */
export async function* readRows(
  file: TextFile,
  layout: Options,
): AsyncGenerator<string[] | Remark> {
  const read = (text: AsyncIterable<string> | string[], options: Options) =>
    pipeline(
      text,
      parse({ ...LENIENT, ...layout, skip_records_with_error: true, ...options }),
      () => {},
    );
  let unclosedQuote = false;
  const on_skip = (error?: CsvError) => {
    unclosedQuote ||= error?.code === 'CSV_QUOTE_NOT_CLOSED';
    return undefined;
  };

  let lines = 0;
  const rows: AsyncIterable<{ record: string[]; raw: string }> = read(file.text(), {
    raw: true,
    on_skip,
  });
  for await (const { record, raw } of rows) {
    lines += raw.length - raw.replaceAll('\n', '').length;
    // A later quote, which was meant to open a cell, has ended it.
    if (
      record.some((cell) => cell[0] === '"' && cell.includes('\n')) &&
      !isWellQuoted(raw, layout)
    ) {
      yield { key: 'core.import.unclosed_quote' };
      yield* read([raw.slice(raw.indexOf('\n') + 1)], {});
    } else yield record;
  }
  if (!unclosedQuote) return;
  yield { key: 'core.import.unclosed_quote' };
  yield* read(file.text(), { quote: false, from_line: lines + 2 });
}

function isWellQuoted(row: string, layout: Options): boolean {
  try {
    return parseAll(row, { ...LENIENT, ...layout, relax_quotes: false }).length > 0;
  } catch {
    return false;
  }
}
