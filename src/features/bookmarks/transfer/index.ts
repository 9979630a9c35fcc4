import type { Importer } from '../../../collections/index.ts';
import { allRecords, transferRoutes } from '../../../collections/index.ts';
import type { Route, Services } from '../../../core/index.ts';
import { validate, writeJsonArray } from '../../../core/index.ts';
import { Bookmark, NewBookmark } from '../schema.ts';
import { urlKey } from '../url.ts';
import { bookmarksByFolder } from './by-folder.ts';
import { readCsv, writeCsv } from './csv.ts';
import { readBookmarksJson } from './json.ts';
import { marksOf } from './merge.ts';
import { readHtml } from './read-html.ts';
import { readLines } from './read-lines.ts';
import { readXml } from './read-xml.ts';
import { storeBookmarks } from './store.ts';
import { writeHtml } from './write-html.ts';

const importer: Importer = {
  read: (file) =>
    readBookmarksJson(file) ?? readHtml(file) ?? readXml(file) ?? readCsv(file) ?? readLines(file),
  formats: 'bookmarks.unknown_format',

  toRow(fields) {
    const { url, title = '', note = '', tags = [], shared = false } = validate(NewBookmark, fields);
    const content = { title, note, tags };
    const isOurs = 'isOurs' in Object(fields);
    return {
      url,
      url_key: urlKey(url),
      ...content,
      shared,
      import_marks: marksOf(content),
      is_ours: isOurs,
    };
  },

  insert: storeBookmarks,
  shown: {
    url: 'bookmarks.url',
    title: 'bookmarks.name',
    note: 'bookmarks.note',
    tags: 'core.tags.title',
  },
};

export function allBookmarks({ db }: Services, ownerId: string): AsyncIterable<Bookmark> {
  return allRecords(db, Bookmark, { table: 'bookmarks', ownerId });
}

export const bookmarkTransfer: Route[] = transferRoutes('bookmarks', importer, {
  json: (services, ownerId) => writeJsonArray(allBookmarks(services, ownerId)),
  html: ({ db }, ownerId) => writeHtml(bookmarksByFolder(db, ownerId)),
  csv: (services, ownerId) => writeCsv(allBookmarks(services, ownerId)),
});
