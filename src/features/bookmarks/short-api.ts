import { z } from 'zod';
import { type Route, shortRoute } from '../../core/http/route.ts';
import { bookmark, createBookmark, deleteBookmark, listBookmarks } from './repository.ts';
import { Bookmark, BookmarkQuery, NewBookmark } from './schema.ts';

export const shortApi: Route[] = [
  shortRoute('POST', '/api/user-create-item', {
    summary: 'Add a bookmark',
    transactional: true,
    body: NewBookmark.pick({ title: true, url: true, note: true }),
    response: Bookmark,
    handler: ({ db, user, body }) => createBookmark(db, user.id, body),
  }),

  shortRoute('DELETE', '/api/user-item-:id', {
    summary: 'Delete a bookmark',
    transactional: true,
    resolve: { bookmark },
    response: z.string(),
    async handler({ db, user, bookmark }) {
      await deleteBookmark(db, user.id, bookmark.id);
      return bookmark.id;
    },
  }),

  shortRoute('GET', '/api/user-items', {
    summary: 'The first 300 bookmarks by title',
    response: z.array(Bookmark),
    async handler({ db, user }) {
      const query = { ...BookmarkQuery.parse({ sort: 'title' }), limit: 300 };
      return (await listBookmarks(db, user.id, query)).items;
    },
  }),
];
