// An import that a request waits for.
import type { FileHandle } from 'node:fs/promises';
import { type Context, Problem } from '../../core/index.ts';
import {
  asBulkWork,
  callerLeft,
  checkAccessIfStale,
  MAX_UPLOAD_BYTES,
  receiveUpload,
  whenOver,
} from '../../core/platform.ts';
import type { Outcome } from './batches.ts';
import { importFile } from './import.ts';
import type { ImporterSource, ImportOptions } from './importer.ts';

export const largeExportsOf = (source: ImporterSource) =>
  typeof source === 'function' ? undefined : source.largeExports;

/** In a file, a slow sender holds no database connection, and a large upload no memory. */
export function receiveFile(context: Context, source: ImporterSource, file: FileHandle) {
  const large = largeExportsOf(source);
  let limit = large?.maxBytes(context) ?? MAX_UPLOAD_BYTES;
  let [start, size] = ['', 0];

  function checkSize(bytes: number): void {
    size = Math.max(size, bytes);
    if (size > limit) throw new Problem(413, 'core.import.file_too_large');
  }
  return receiveUpload(context.request, {
    checkSize,
    write(chunk) {
      if (start.length < 100) start += chunk.toString('latin1', 0, 100);
      if (start.length >= 100 && !large?.start.test(start)) limit = MAX_UPLOAD_BYTES;
      checkSize(0);
      return file.appendFile(chunk);
    },
  });
}

export async function importNow(
  context: Context,
  collection: string,
  importer: ImporterSource,
  upload: FileHandle,
  options: ImportOptions,
): Promise<Outcome> {
  const { request, reply } = context;
  const hangUp = new AbortController();
  const stopWatching = whenOver(reply, () => hangUp.abort(callerLeft()));
  return importFile({
    actor: context,
    collection,
    importer,
    upload,
    options,
    signal: hangUp.signal,
    checkAccess: (scoped) => checkAccessIfStale(request, scoped),
    limited: (work) => asBulkWork(reply, work),
  }).finally(stopWatching);
}
