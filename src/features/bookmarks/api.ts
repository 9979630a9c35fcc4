import { pageOf, type Route, requireCurrent, route } from '../../core/index.ts';
import {
  bookmark,
  createBookmark,
  deleteBookmark,
  listBookmarks,
  updateBookmark,
} from './repository.ts';
import { Bookmark, BookmarkChanges, BookmarkQuery, NewBookmark } from './schema.ts';

export const bookmarkApi: Route[] = [
  route('GET', '/api/bookmarks', {
    summary: 'List or search bookmarks',
    tool: 'search_bookmarks',
    resource: { uri: 'bookmarks/tagged/{tag}', complete: { tag: '/api/bookmarks/tags' } },
    query: BookmarkQuery,
    response: pageOf(Bookmark),
    handler: ({ db, owner, query }) => listBookmarks(db, owner.id, query),
  }),

  route('POST', '/api/bookmarks', {
    summary: 'Add a bookmark',
    tool: 'add_bookmark',
    transactional: true,
    body: NewBookmark,
    response: Bookmark,
    status: 201,
    handler: ({ db, owner, body }) => createBookmark(db, owner.id, body),
  }),

  route('GET', '/api/bookmarks/:id', {
    summary: 'Get a bookmark',
    tool: 'get_bookmark',
    resource: { uri: 'bookmarks/{id}' },
    resolve: { bookmark },
    response: Bookmark,
    handler: ({ bookmark }) => bookmark,
  }),

  route('PATCH', '/api/bookmarks/:id', {
    summary: 'Change a bookmark',
    tool: 'change_bookmark',
    transactional: true,
    resolve: { bookmark },
    body: BookmarkChanges,
    response: Bookmark,
    handler({ db, owner, request, bookmark, body }) {
      requireCurrent(request, bookmark);
      return updateBookmark(db, owner.id, bookmark.id, body);
    },
  }),

  route('DELETE', '/api/bookmarks/:id', {
    summary: 'Delete a bookmark',
    tool: 'delete_bookmark',
    transactional: true,
    resolve: { bookmark },
    handler({ db, owner, request, bookmark }) {
      requireCurrent(request, bookmark);
      return deleteBookmark(db, owner.id, bookmark.id);
    },
  }),
];
