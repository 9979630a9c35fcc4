import { buffer } from 'node:stream/consumers';
import { create as contentDisposition } from 'content-disposition';
import type { Context, Responder } from '../../core/index.ts';
import { Problem } from '../../core/index.ts';
import { checkAccessIfStale, listsEtag, streamed } from '../../core/platform.ts';
import { PICTURE_TYPES } from './media-types.ts';
import type { StoredFile } from './schema.ts';
import { storeAt } from './stores/buckets.ts';
import type { Range } from './stores/store.ts';

// Up to this it is an ordinary reply, so that a page may show many pictures without queueing.
const SMALL_BYTES = 512 * 1024;

export function etagOfFile({ sha256 }: StoredFile): string {
  return `"${sha256}"`;
}

export async function download(context: Context, file: StoredFile): Promise<Responder> {
  const { request, reply } = context;
  const { 'if-none-match': known = '', 'if-range': begun, range: asked } = request.headers;
  const etag = etagOfFile(file);
  // Not stored, so that no browser has it after a sign-out.
  const caching = { etag, 'cache-control': 'no-store' };
  if (listsEtag(known, etag)) return () => reply.code(304).headers(caching).send();

  const isHead = request.method === 'HEAD';
  const range = isHead || (begun && begun !== etag) ? null : rangeOf(asked, file.size);
  const { start, end } = range ?? { start: 0, end: file.size };
  if (range && start >= end) {
    reply.header('content-range', `bytes */${file.size}`);
    throw new Problem(416, 'core.bad_range');
  }
  const kind = PICTURE_TYPES.includes(file.type) ? 'inline' : 'attachment';
  const headers = {
    ...caching,
    'accept-ranges': 'bytes',
    'content-type': file.type,
    'content-length': String(end - start),
    'content-disposition': contentDisposition(file.name, { type: kind }),
    'content-security-policy': "sandbox; default-src 'none'",
    ...(range && { 'content-range': `bytes ${start}-${end - 1}/${file.size}` }),
  };
  reply.code(range ? 206 : 200);
  const bytes = (await storeAt(context, file.bucket)).read(file.id, { start, end });
  if (isHead || end - start > SMALL_BYTES) return streamed(headers, bytes);

  const whole = await buffer(bytes);
  await checkAccessIfStale(request);
  return () => reply.headers(headers).send(whole);
}

/** Empty if the file has no such bytes. Null for anything but one range, which gets the whole file. */
function rangeOf(header: string | undefined, size: number): Range | null {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? '') ?? [];
  if (!first) return last ? { start: Math.max(0, size - Number(last)), end: size } : null;
  if (last && Number(last) < Number(first)) return null;
  return { start: Number(first), end: last ? Math.min(Number(last) + 1, size) : size };
}
