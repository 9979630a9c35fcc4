import { hash } from 'node:crypto';
import type { FastifyReply, FastifyRequest } from 'fastify';

export function isRecord(value: unknown): value is { id: string } {
  return value instanceof Object && 'id' in value && typeof value.id === 'string';
}

/** From the content, so that it changes with the record however that was changed. */
export function etagOf(record: unknown): string {
  return etagOfText(JSON.stringify(record));
}

function etagOfText(text: string | Buffer): string {
  return `"${hash('sha1', text, 'base64url')}"`;
}

/** Gives the answer to a GET an ETag, and says whether `If-None-Match` has that one. */
export function isUnchanged(
  { method, headers }: FastifyRequest,
  reply: FastifyReply,
  payload: Buffer,
): boolean {
  if (reply.statusCode !== 200 || (method !== 'GET' && method !== 'HEAD')) return false;
  const etag = String(reply.getHeader('etag') ?? etagOfText(payload));
  reply.header('etag', etag);
  return listsEtag(headers['if-none-match'] ?? '', etag);
}

export function listsEtag(header: string, etag: string): boolean {
  return header.split(',').some((each) => {
    // A proxy that compresses a reply marks its ETag as weak, or adds the coding to it.
    const given = each.trim().replace(/^W\//, '');
    return [etag, '*'].includes(given) || given.replace(/-(gzip|br|zstd|deflate)"$/, '"') === etag;
  });
}
