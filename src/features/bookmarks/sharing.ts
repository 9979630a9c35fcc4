import { z } from 'zod';
import type { Database } from '../../core/index.ts';
import {
  everyRow,
  NEWEST_FIRST,
  type Page,
  PageQuery,
  type PublicContext,
  page,
  pageOf,
  type Route,
  route,
  urlTo,
  view,
} from '../../core/index.ts';
import { columnsOf } from '../../core/platform.ts';
import { Bookmark } from './schema.ts';

const Sharer = z.object({ id: z.string(), username: z.string() });
type Sharer = z.output<typeof Sharer>;

// Whoever shares nothing is as unknown as whoever has no account.
const SHARERS = `select id, username from users
  where status = 'active' and exists (select from bookmarks where owner_id = users.id and shared)`;

async function sharer({ db, params }: PublicContext): Promise<Sharer | null> {
  const username = params.username?.toLowerCase() ?? '';
  if (!/^[\w.-]+$/.test(username)) return null;
  return db.query.single(Sharer, `${SHARERS} and username = :username`, { username });
}

function listShared(db: Database, ownerId: string, query: PageQuery): Promise<Page<Bookmark>> {
  const sql = 'select * from bookmarks where owner_id = :ownerId and shared';
  return db.query.page(
    Bookmark,
    sql,
    { ownerId },
    { ...query, ...NEWEST_FIRST, select: columnsOf(Bookmark) },
  );
}

export const sharingRoutes: Route[] = [
  route('GET', '/api/u/:username', {
    summary: "List a user's shared bookmarks",
    public: true,
    resolve: { sharer },
    query: PageQuery,
    response: pageOf(Bookmark),
    projection: '(url, title, note, tags, createdAt)',
    handler: ({ db, sharer, query }) => listShared(db, sharer.id, query),
  }),

  page('GET', '/u/:username', {
    public: true,
    json: true,
    sitemap: {
      changefreq: 'daily',
      priority: 0.6,
      provider: (db) => everyRow(db, Sharer, SHARERS, {}, { orderBy: ['username'], limit: 5000 }),
    },
    resolve: { sharer },
    query: PageQuery,
    async handler({ db, sharer: { id, username }, query, request, t }) {
      const head = {
        description: t('bookmarks.shared_description', { username }),
        canonical: urlTo(request, `/u/${username}`),
      };
      return view('bookmarks/_shared', { ...(await listShared(db, id, query)), username, head });
    },
  }),
];
