import type { FileHandle } from 'node:fs/promises';
import type { StoredFile } from '../schema.ts';

/** From `start` up to `end`, which is not part of it. */
export interface Range {
  start: number;
  end: number;
}

/** A place for bytes. One that cannot be reached throws a 503. */
export interface Store {
  write(file: StoredFile, bytes: FileHandle): Promise<void>;
  read(id: string, range: Range): AsyncIterable<Buffer>;
  /** An id that it does not have is no error. */
  remove(ids: string[]): Promise<void>;
}

// pg reads a chunk as hex, with several copies. At 256 KB, a download took over 30 MB of memory.
const CHUNK_BYTES = 64 * 1024;

/** Each chunk is in the same buffer, so it must be used up before the next is asked for. */
export async function* chunksOf(file: FileHandle, from = 0): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let position = from; ; ) {
    const { bytesRead } = await file.read({ buffer, position });
    if (bytesRead === 0) return;
    yield buffer.subarray(0, bytesRead);
    position += bytesRead;
  }
}
