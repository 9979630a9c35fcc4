import { searchPage } from '../../collections/index.ts';
import type { Database } from '../../core/index.ts';
import {
  alreadyTaken,
  NEWEST_FIRST,
  type Order,
  ownedRecord,
  type Page,
  Problem,
  toDto,
} from '../../core/index.ts';
import { Bookmark, type BookmarkChanges, type BookmarkQuery, type NewBookmark } from './schema.ts';
import { urlKey } from './url.ts';

const ORDERS: Record<BookmarkQuery['sort'], Order> = {
  newest: NEWEST_FIRST,
  title: { orderBy: ['sort_title', 'id'] },
};

export const bookmark = ownedRecord('bookmarks', Bookmark);

export function listBookmarks(
  db: Database,
  ownerId: string,
  query: BookmarkQuery,
): Promise<Page<Bookmark>> {
  return searchPage(
    db,
    Bookmark,
    { table: 'bookmarks', ownerId },
    { ...query, ...ORDERS[query.sort] },
  );
}

export function findByUrl(
  db: Database,
  ownerId: string,
  url: string,
): Promise<{ id: string } | null> {
  return db.prisma.bookmark.findFirst({
    where: { ownerId, urlKey: urlKey(url) },
    select: { id: true },
  });
}

export async function createBookmark(
  db: Database,
  ownerId: string,
  input: NewBookmark,
): Promise<Bookmark> {
  const data = { ...input, ownerId, urlKey: urlKey(input.url) };
  const [created] = await db.prisma.bookmark.createManyAndReturn({ data, skipDuplicates: true });
  if (!created) {
    const existing = await findByUrl(db, ownerId, input.url);
    throw existing ? duplicateOf(existing) : new Problem(409, 'core.conflict');
  }
  db.announce({ ownerId, collection: 'bookmarks', action: 'created', id: created.id });
  return toDto(Bookmark, created);
}

export async function updateBookmark(
  db: Database,
  ownerId: string,
  id: string,
  changes: BookmarkChanges,
): Promise<Bookmark> {
  const existing = changes.url ? await findByUrl(db, ownerId, changes.url) : null;
  if (existing && existing.id !== id) throw duplicateOf(existing);
  const data = { ...changes, urlKey: changes.url && urlKey(changes.url) };
  const updated = await db.prisma.bookmark.update({ where: { id, ownerId }, data });
  db.announce({ ownerId, collection: 'bookmarks', action: 'updated', id });
  return toDto(Bookmark, updated);
}

export async function deleteBookmark(db: Database, ownerId: string, id: string): Promise<void> {
  await db.prisma.bookmark.delete({ where: { id, ownerId } });
  db.announce({ ownerId, collection: 'bookmarks', action: 'deleted', id });
}

function duplicateOf({ id }: { id: string }): Problem {
  return alreadyTaken('url', 'bookmarks.duplicate_url', `/api/bookmarks/${id}`);
}
