import { joinTags, mostUsedTags } from '../../collections/index.ts';
import { editForm, page, type Route, redirect, requireCurrent, view } from '../../core/index.ts';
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
    async handler({ db, owner, query }) {
      const [list, tags] = await Promise.all([
        listBookmarks(db, owner.id, query),
        mostUsedTags(db, { table: 'bookmarks', ownerId: owner.id }),
      ]);
      return view('bookmarks/index', { ...list, tags, selectable: owner.canWrite });
    },
  }),

  page('GET', '/bookmarks/new', {
    needsWrite: true,
    query: Prefill,
    async handler({ db, owner, query }) {
      const url = BookmarkForm.shape.url.safeParse(query.url).data;
      const existing = url && (await findByUrl(db, owner.id, url));
      return view('bookmarks/new', { existing, form: { values: query } });
    },
  }),

  page('POST', '/bookmarks/new', {
    transactional: true,
    form: 'bookmarks/new',
    body: BookmarkForm,
    async handler({ db, owner, body }) {
      await createBookmark(db, owner.id, body);
      return redirect('/bookmarks', 'bookmarks.added');
    },
  }),

  page('GET', '/bookmarks/:id', {
    json: true,
    resolve: { bookmark },
    handler: ({ bookmark }) => view('bookmarks/_show', { bookmark }),
  }),

  page('GET', '/bookmarks/:id/edit', {
    needsWrite: true,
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
    async handler({ db, owner, request, bookmark, body }) {
      requireCurrent(request, bookmark);
      await updateBookmark(db, owner.id, bookmark.id, body);
      return redirect(`/bookmarks/${bookmark.id}`, 'bookmarks.saved');
    },
  }),

  page('POST', '/bookmarks/:id/delete', {
    transactional: true,
    resolve: { bookmark },
    async handler({ db, owner, bookmark }) {
      await deleteBookmark(db, owner.id, bookmark.id);
      return redirect('/bookmarks', 'bookmarks.deleted');
    },
  }),
];
