import { z } from 'zod';
import type { Page } from '../../core/index.ts';
import { type Context, type Route, shortRoute } from '../../core/index.ts';
import { streamed } from '../../core/platform.ts';
import { bookmark, createBookmark, deleteBookmark, listBookmarks } from './repository.ts';
import { Bookmark, BookmarkQuery, NewBookmark } from './schema.ts';

const FIRST_ITEMS = 300;

export const shortApi: Route[] = [
  shortRoute('POST', '/api/user-create-item', {
    summary: 'Add a bookmark',
    transactional: true,
    body: NewBookmark.pick({ title: true, url: true, note: true }),
    response: Bookmark,
    handler: ({ db, owner, body }) => createBookmark(db, owner.id, body),
  }),

  shortRoute('DELETE', '/api/user-item-:id', {
    summary: 'Delete a bookmark',
    transactional: true,
    resolve: { bookmark },
    response: z.string(),
    async handler({ db, owner, bookmark }) {
      await deleteBookmark(db, owner.id, bookmark.id);
      return bookmark.id;
    },
  }),

  shortRoute('GET', '/api/user-items', {
    summary: 'The first 300 bookmarks by title',
    response: z.array(Bookmark),
    async handler(context) {
      const first = await pageByTitle(context, FIRST_ITEMS);
      const isWhole = first.items.length === FIRST_ITEMS || !first.nextCursor;
      if (isWhole) return first.items;
      return streamed(
        { 'content-type': 'application/json; charset=utf-8' },
        inParts(context, first),
      );
    },
  }),
];

function pageByTitle(
  { db, owner }: Context,
  limit: number,
  cursor?: string,
): Promise<Page<Bookmark>> {
  return listBookmarks(db, owner.id, { ...BookmarkQuery.parse({ sort: 'title' }), limit, cursor });
}

/** This reply has no cursor, so where large notes end its page early, the rest follows as a stream. */
async function* inParts(context: Context, first: Page<Bookmark>): AsyncGenerator<string> {
  const { routeOptions, query } = context.request;
  const narrow = routeOptions.config.shape?.narrowedBy(query);
  let [{ items, nextCursor }, left] = [first, FIRST_ITEMS];
  yield '{"success":true,"result":[';
  while (items.length > 0) {
    for (const item of items)
      yield (left-- < FIRST_ITEMS ? ',' : '') + JSON.stringify(narrow?.(item));
    if (!nextCursor || left === 0) break;
    ({ items, nextCursor } = await pageByTitle(
      context,
      Math.min(left, 2 * items.length),
      nextCursor,
    ));
  }
  yield ']}';
}
