import { crc32 } from 'node:zlib';

const CHUNK = { items: 500, bytes: 1_000_000 };

/**
 * Stands for a value that an import has brought. A record keeps these, so that a later import can
 * tell what the file has changed from what the user has. It fits an `int` column.
 */
export const markOf = (field: string, value: string | Buffer): number =>
  crc32(value, crc32(field)) | 0;

/** So that the stored records that are held at once stay small. */
export function* inChunks<T extends { size: number }>(items: T[]): Generator<T[]> {
  let [chunk, bytes]: [T[], number] = [[], 0];
  for (const item of items) {
    bytes += item.size;
    if (chunk.push(item) < CHUNK.items && bytes < CHUNK.bytes) continue;
    yield chunk;
    [chunk, bytes] = [[], 0];
  }
  if (chunk.length > 0) yield chunk;
}
