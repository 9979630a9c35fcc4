import { z } from 'zod';
import type { Database } from '../../../core/index.ts';
import { everyRow } from '../../../core/index.ts';
import { Bookmark } from '../schema.ts';

/** So many of a bookmark's tags are its folders, each inside the one before. */
export const FOLDER_DEPTH = 8;

const Order = z.object({ ids: z.instanceof(Buffer).nullable() });
const ID_BYTES = 16;
const STEP_BYTES = 500 * ID_BYTES;

/** No index has this order, so it is settled once, and each bookmark is read when its turn comes. */
export async function* bookmarksByFolder(db: Database, ownerId: string): AsyncGenerator<Bookmark> {
  const order = await db.query.single(
    Order,
    `select string_agg(uuid_send(id), '' order by tags[1:${FOLDER_DEPTH}] collate "C", created_at, id) as ids
     from bookmarks where owner_id = :ownerId`,
    { ownerId },
    { slow: true },
  );
  const all = order?.ids ?? Buffer.alloc(0);
  const sql = `select bookmark.*, place from unnest(:ids::uuid[]) with ordinality as wanted (id, place),
    lateral (select * from bookmarks where id = wanted.id and owner_id = :ownerId offset 0) as bookmark`;
  for (let start = 0; start < all.length; start += STEP_BYTES) {
    const ids = all.toString('hex', start, start + STEP_BYTES).match(/.{32}/g);
    yield* everyRow(db, Bookmark, sql, { ownerId, ids }, { orderBy: ['place'], limit: 500 });
  }
}
