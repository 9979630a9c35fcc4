import type { FileHandle } from 'node:fs/promises';
import { UnreadableFile } from './entry.ts';

/** Each call begins at the first byte again. */
export type Bytes = () => AsyncIterable<Buffer>;

const CHUNK_BYTES = 64 * 1024;

export function bytesIn(file: FileHandle, start = 0, end = Number.POSITIVE_INFINITY): Bytes {
  return async function* () {
    for (let position = start; position < end; ) {
      const buffer = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, end - position));
      const { bytesRead } = await file.read({ buffer, position });
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
      position += bytesRead;
    }
  };
}

/** At least so many, if there are. */
export async function firstBytes(bytes: Bytes, count: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of bytes()) {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= count) break;
  }
  return Buffer.concat(chunks);
}

/** Holds several sources to one limit as they are read. Reading one again costs nothing. */
export function allowance(limit: number): (bytes: Bytes) => Bytes {
  let spent = 0;
  return (bytes) => {
    let paid = 0;
    return async function* () {
      let size = 0;
      for await (const chunk of bytes()) {
        size += chunk.length;
        spent += Math.max(0, size - paid);
        paid = Math.max(paid, size);
        if (spent > limit) throw new UnreadableFile('core.import.unpacked_too_large');
        yield chunk;
      }
    };
  };
}
