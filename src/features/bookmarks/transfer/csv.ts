import { joinTags, splitTags } from '../../../collections/index.ts';
import type { Entries, TextFile } from '../../../lib/formats/index.ts';
import {
  csvHeader,
  csvRow,
  openTable,
  readTimes,
  sheetDate,
  type Table,
} from '../../../lib/formats/index.ts';
import type { Bookmark } from '../schema.ts';
import { toEntry } from './from-cells.ts';
import { meaningOf } from './headers.ts';

const OUR_HEADERS = ['url', 'title', 'note', 'tags', 'shared', 'createdAt', 'updatedAt'];

export async function* writeCsv(bookmarks: AsyncIterable<Bookmark>): AsyncGenerator<string> {
  yield csvHeader(OUR_HEADERS);
  for await (const { url, title, note, tags, shared, createdAt, updatedAt } of bookmarks) {
    yield csvRow([url, title, note, joinTags(tags), String(shared), createdAt, updatedAt]);
  }
}

export function readCsv(file: TextFile): Entries | null {
  const table = openTable(file, (names) => {
    const known = new Set(names.flatMap((name) => meaningOf(name) ?? []));
    const isHeader = !names.some((name) => /^https?./.test(name));
    return isHeader && (known.has('url') || (known.has('otherUrl') && names.length < 10))
      ? known.size
      : 0;
  });
  return table && entriesOf(table);
}

async function* entriesOf(table: Table): Entries {
  const order = await table.dayOrder({ test: (name) => meaningOf(name) === 'created' });
  const isOurs = OUR_HEADERS.join() === table.headers.map((header) => header.trim()).join();

  yield* table.entries(({ cells }) => {
    if (!isOurs)
      return toEntry(
        table.headers.map((header, n) => ({ header, value: cells[n] })),
        { order },
      );
    const [url, title, note, tags = '', shared = '', created = '', updated = ''] = cells;
    return {
      fields: {
        url,
        title,
        note,
        tags: splitTags(tags),
        shared: /^true$/i.test(shared.trim()),
        isOurs,
      },
      ...readTimes(sheetDate(created), sheetDate(updated), order),
    };
  });
}
