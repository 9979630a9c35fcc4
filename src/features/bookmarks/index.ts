import { tagRoutes } from '../../collections/index.ts';
import type { Feature } from '../../core/index.ts';
import { bookmarkApi } from './api.ts';
import { bookmarkletModel } from './bookmarklet.ts';
import { addDemoBookmarks, addSharedDemoBookmarks } from './demo.ts';
import { bookmarkPages } from './pages.ts';
import { listBookmarks } from './repository.ts';
import { BookmarkQuery } from './schema.ts';
import { sharingRoutes } from './sharing.ts';
import { shortApi } from './short-api.ts';
import { allBookmarks, bookmarkTransfer } from './transfer/index.ts';

export const bookmarks: Feature = {
  name: 'bookmarks',
  anyOwner: true,
  routes: [
    ...bookmarkApi,
    ...shortApi,
    ...bookmarkPages,
    ...tagRoutes('bookmarks'),
    ...bookmarkTransfer,
    ...sharingRoutes,
  ],
  models: [bookmarkletModel],
  navigation: { path: '/bookmarks', label: 'bookmarks.title' },
  homePanel: {
    template: 'bookmarks/_panel',
    load: (db, ownerId) => listBookmarks(db, ownerId, BookmarkQuery.parse({ limit: 6 })),
  },
  count: { label: 'bookmarks.title', table: 'bookmarks' },
  exportData: allBookmarks,
  addDemoData: addDemoBookmarks,
  addSharedDemoData: addSharedDemoBookmarks,
};
