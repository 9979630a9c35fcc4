import type { Bookmark } from '../../src/features/bookmarks/schema.ts';
import { urlKey } from '../../src/features/bookmarks/url.ts';
import type { Target } from '../support/load.ts';
import type { Member, Stage } from '../support/stage.ts';
import { makeRows } from './rows.ts';

export type Collection = Awaited<ReturnType<typeof collection>>;

/** Returns the seconds that Postgres took. */
export const copyBookmarks = (stage: Stage, owner: Member, rows: Bookmark[]): Promise<number> =>
  stage.copy(
    'bookmarks (id, owner_id, url, url_key, title, note, tags, created_at, updated_at)',
    rows.map(({ id, url, title, note, tags, createdAt }) => [
      id,
      owner.id,
      url,
      urlKey(url),
      title,
      note,
      `{${tags}}`,
      createdAt,
      createdAt,
    ]),
  );

/** An owner with `count` bookmarks, and a way to say what a request of theirs must answer. */
export async function collection(stage: Stage, count: number, owner?: Member) {
  const [member, rows] = [owner ?? (await stage.newMember()), makeRows(count)];
  await copyBookmarks(stage, member, rows);
  await stage.db.query('vacuum analyze');
  const newest = rows.toReversed();
  const target = (path: string, keep = (_: Bookmark) => true, port = stage.app.port): Target => {
    const ids = newest
      .filter(keep)
      .slice(0, 50)
      .map(({ id }) => id);
    return { port, path, token: member.token, ids, among: new RegExp(`^(?!${member.id})`) };
  };
  return { rows, target };
}
