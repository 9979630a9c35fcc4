import type { Entries, TextFile } from '../../../lib/formats/index.ts';
import { openTable, type Table } from '../../../lib/formats/index.ts';
import { columnOf, identifies } from './columns.ts';
import { toEntry } from './from-cells.ts';

const ANNIVERSARY = /^(anniversa|aniversa|jahrestag)/;

/** The CSV of Google, Outlook, Thunderbird and this app, and any other with headers like theirs. */
export function readCsv(file: TextFile): Entries | null {
  const table = openTable(file, (names) =>
    names.some(identifies) ? names.filter(isKnown).length : 0,
  );
  return table && entriesOf(table);
}

// A row of records has cells such as "Home" too.
function isKnown(name: string): boolean {
  const column = columnOf(name);
  return column instanceof Object ? !column.isVague : Boolean(column);
}

async function* entriesOf(table: Table): Entries {
  const columns = table.names.map(columnOf);
  const order = await table.dayOrder({
    test: (name) => columnOf(name) === 'birthday' || ANNIVERSARY.test(name),
  });
  const isOurs = columns.includes('created') && table.names.includes('organizationtitle');
  yield* table.entries(({ cells }) => {
    const placed = table.headers.map((header, n) => ({
      header,
      column: columns[n],
      value: cells[n] ?? '',
    }));
    return toEntry(placed, order, isOurs);
  });
}
