// The records that an import has refused, as a file to mend and send again.
import type { Translate } from '../../core/platform.ts';
import { csvHeader, csvRow, type Entry } from '../../lib/formats/index.ts';

export interface RefusedFile {
  extension: 'csv' | 'json';
  text: string;
}

const MAX_CHARACTERS = 20_000_000;

/** Rows of one table come back as CSV, with their reason in a last column. Anything else comes back as JSON. */
export function refusedRecords(t: Translate) {
  const kept: { entry: Pick<Entry, 'source'> & { json?: string }; reason: string }[] = [];
  const header = t('core.import.reason');
  let characters = 0;

  return {
    add({ source, fields }: Entry, reason: string): void {
      if (characters > MAX_CHARACTERS) return;
      const json = source
        ? undefined
        : JSON.stringify({ ...Object(fields), origin: undefined, [header]: reason });
      characters += reason.length + (json ?? source?.cells.join() ?? '').length;
      kept.push({ entry: { source, json }, reason });
    },

    file(): RefusedFile | null {
      const [first] = kept;
      if (!first) return null;
      const { headers, delimiter } = first.entry.source ?? {};
      const isOneTable = kept.every(
        ({ entry }) => entry.source?.headers.join() === headers?.join() && !entry.source?.isJson,
      );
      if (headers && isOneTable) {
        // A file that comes back a second time has that column already.
        const width = headers.at(-1) === header ? headers.length - 1 : headers.length;
        // An Excel that writes semicolons does not split a line at its commas.
        const between = delimiter === ';' ? ';' : ',';
        const rows = kept.map(({ entry: { source }, reason }) => {
          const cells = source?.cells.map((cell) => String(cell ?? '')) ?? [];
          return csvRow(
            [
              ...Array.from({ length: width }, (_, n) => cells[n] ?? ''),
              reason,
              ...cells.slice(headers.length),
            ],
            between,
          );
        });
        return {
          extension: 'csv',
          text: csvHeader([...headers.slice(0, width), header], between) + rows.join(''),
        };
      }
      const records = kept.map(({ entry: { source, json }, reason }) => {
        const pairs = source?.headers.map((name, n) => [name, source.cells[n]]) ?? [];
        return json ?? JSON.stringify({ ...Object.fromEntries(pairs), [header]: reason });
      });
      return { extension: 'json', text: `[\n${records.join(',\n')}\n]\n` };
    },
  };
}
