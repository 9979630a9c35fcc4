import { z } from 'zod';
import type { Database } from '../../core/index.ts';
import { everyRow } from '../../core/index.ts';

const Newest = z.object({ createdAt: z.string(), id: z.string() });

/** All of one owner's rows, oldest first, up to the one that was the newest at the start. */
export async function* allRecords<S extends z.ZodObject>(
  db: Database,
  schema: S,
  { table, ownerId }: { table: string; ownerId: string },
): AsyncGenerator<z.output<S>> {
  const owned = `from "${table}" where owner_id = :ownerId`;
  const newest = await db.query.first(
    Newest,
    `select created_at, id ${owned} order by created_at desc, id desc limit 1`,
    { ownerId },
  );
  if (!newest) return;
  const sql = `select * ${owned} and (created_at, id) <= (:createdAt, :id)`;
  yield* everyRow(
    db,
    schema,
    sql,
    { ownerId, ...newest },
    { orderBy: ['created_at', 'id'], limit: 500 },
  );
}
