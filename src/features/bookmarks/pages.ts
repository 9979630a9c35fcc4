import { requireCurrent } from '../../core/http/etag.ts';
import { page, type Route } from '../../core/http/route.ts';
import { editForm } from '../../core/pages/forms.ts';
import { redirect, view } from '../../core/pages/page.ts';
import { joinTags } from '../../core/tags/schema.ts';
import {
  bookmark,
  createBookmark,
  deleteBookmark,
  listBookmarks,
  updateBookmark,
} from './repository.ts';
import { BookmarkForm, BookmarkQuery } from './schema.ts';

export const bookmarkPages: Route[] = [
  page('GET', '/bookmarks', {
    query: BookmarkQuery,
    handler: async ({ db, user, query }) =>
      view('bookmarks/index', await listBookmarks(db, user.id, query)),
  }),

  page('POST', '/bookmarks/new', {
    transactional: true,
    form: 'bookmarks/new',
    body: BookmarkForm,
    async handler({ db, user, body }) {
      await createBookmark(db, user.id, body);
      return redirect('/bookmarks', 'bookmarks.added');
    },
  }),

  page('GET', '/bookmarks/:id', {
    resolve: { bookmark },
    handler: ({ bookmark }) => view('bookmarks/_show', { bookmark }),
  }),

  page('GET', '/bookmarks/:id/edit', {
    resolve: { bookmark },
    handler: ({ bookmark }) =>
      view('bookmarks/_edit', {
        bookmark,
        form: editForm(bookmark, { tags: joinTags(bookmark.tags) }),
      }),
  }),

  page('POST', '/bookmarks/:id/edit', {
    transactional: true,
    form: 'bookmarks/_edit',
    resolve: { bookmark },
    body: BookmarkForm,
    async handler({ db, user, request, bookmark, body }) {
      requireCurrent(request, bookmark);
      await updateBookmark(db, user.id, bookmark.id, body);
      return redirect(`/bookmarks/${bookmark.id}`, 'bookmarks.saved');
    },
  }),

  page('POST', '/bookmarks/:id/delete', {
    transactional: true,
    resolve: { bookmark },
    async handler({ db, user, bookmark }) {
      await deleteBookmark(db, user.id, bookmark.id);
      return redirect('/bookmarks', 'bookmarks.deleted');
    },
  }),
];
