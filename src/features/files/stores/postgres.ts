import { z } from 'zod';
import type { Database } from '../../../core/index.ts';
import { notFound } from '../../../core/index.ts';
import { noteSpent } from '../garbage.ts';
import { chunksOf, type Store } from './store.ts';

const Chunk = z.object({ bytes: z.instanceof(Buffer) });

/** Each chunk is a statement of its own, so no connection is held between two. */
export function postgresStore(db: Database): Store {
  return {
    async write({ id }, file) {
      const sql = 'insert into stored_file_chunks values (:id, :position, :bytes)';
      let position = 0;
      for await (const bytes of chunksOf(file)) {
        await db.query.execute(sql, { id, position, bytes });
        noteSpent(bytes);
        position += bytes.length;
      }
    },

    async *read(id, { start, end }) {
      const sql = `select substr(bytes, :start - position + 1, :length) as bytes from (
        select * from stored_file_chunks where file_id = :id and position <= :start order by position desc limit 1
      ) as chunk`;
      while (start < end) {
        const chunk = await db.query.single(Chunk, sql, { id, start, length: end - start });
        if (!chunk?.bytes.length) throw notFound();
        start += chunk.bytes.length;
        noteSpent(chunk.bytes);
        yield chunk.bytes;
      }
    },

    async remove(ids) {
      const sql = 'delete from stored_file_chunks where file_id = any(:ids)';
      await db.query.execute(sql, { ids }, { slow: true });
    },
  };
}
