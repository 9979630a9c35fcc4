import { Readable } from 'node:stream';
import type { z } from 'zod';
import type { Database } from '../db/database.ts';
import { everyRow } from '../db/paging.ts';
import type { Responder } from '../http/route.ts';
import { PROJECT_NAME } from '../project.ts';

const CHUNK_CHARACTERS = 64 * 1024;

export const MEDIA_TYPES: Record<string, string> = {
  json: 'application/json',
  csv: 'text/csv',
  html: 'text/html',
  vcf: 'text/vcard',
};

/** All of one owner's rows, oldest first. */
export function allRecords<S extends z.ZodObject>(
  db: Database,
  schema: S,
  { table, ownerId }: { table: string; ownerId: string },
): AsyncGenerator<z.output<S>> {
  const sql = `select * from "${table}" where owner_id = :ownerId`;
  return everyRow(db, schema, sql, { ownerId }, { orderBy: ['created_at', 'id'], limit: 500 });
}

/** Streams `parts` as a file to save. */
export function download(name: string, extension: string, parts: AsyncIterable<string>): Responder {
  const file = `${PROJECT_NAME}-${name}-${new Date().toISOString().slice(0, 10)}.${extension}`;
  return ({ reply }) =>
    reply
      .type(`${MEDIA_TYPES[extension]}; charset=utf-8`)
      .header('content-disposition', `attachment; filename="${file}"`)
      .header('cache-control', 'no-store')
      .send(Readable.from(inChunks(parts), { objectMode: false }));
}

async function* inChunks(parts: AsyncIterable<string>): AsyncGenerator<string> {
  let chunk = '';
  for await (const part of parts) {
    chunk += part;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}
