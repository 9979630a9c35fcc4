import { requireCurrent } from '../../core/http/etag.ts';
import { page, type Route } from '../../core/http/route.ts';
import { editForm } from '../../core/pages/forms.ts';
import { redirect, view } from '../../core/pages/page.ts';
import { mostUsedTags } from '../../core/tags/repository.ts';
import { joinTags } from '../../core/tags/schema.ts';
import { Prefill } from './bookmarklet.ts';
import {
  bookmark,
  createBookmark,
  deleteBookmark,
  findByUrl,
  listBookmarks,
  updateBookmark,
} from './repository.ts';
import { BookmarkForm, BookmarkQuery } from './schema.ts';

export const bookmarkPages: Route[] = [
  page('GET', '/bookmarks', {
    json: true,
    query: BookmarkQuery,
    async handler({ db, user, query }) {
      const [list, tags] = await Promise.all([
        listBookmarks(db, user.id, query),
        mostUsedTags(db, { table: 'bookmarks', ownerId: user.id }),
      ]);
      return view('bookmarks/index', { ...list, tags, selectable: true });
    },
  }),

  page('GET', '/bookmarks/new', {
    query: Prefill,
    async handler({ db, user, query }) {
      const url = BookmarkForm.shape.url.safeParse(query.url).data;
      const existing = url && (await findByUrl(db, user.id, url));
      return view('bookmarks/new', { existing, form: { values: query } });
    },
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
    json: true,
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
