import { hash } from 'node:crypto';
import { AwsClient } from 'aws4fetch';
import { messageOf, unavailable, within } from '../../../core/platform.ts';
import { noteSpent } from '../garbage.ts';
import type { Bucket } from './bucket-url.ts';
import { chunksOf, type Store } from './store.ts';

const SILENCE_MS = 10_000;
const REMOVALS_AT_ONCE = 16;
const NO_BODY = { 'x-amz-content-sha256': hash('sha256', '') };

/** An object is named by its file's id, and has no name or type that a browser would act on. */
export function s3Store(bucket: Bucket): Store {
  const client = new AwsClient({ ...bucket, service: 's3', retries: 2 });

  const failure = (method: string | undefined, key: string, reason: unknown) =>
    unavailable(new Error(`S3 failed at ${method} ${bucket.address}${key}: ${messageOf(reason)}`));

  async function send(key: string, request: RequestInit, timeoutMs = SILENCE_MS) {
    const stop = new AbortController();
    try {
      // With any other `redirect`, fetch keeps the whole body in memory to send it again.
      const options = { ...request, redirect: 'error', signal: stop.signal } as const;
      const reply = await within(timeoutMs, client.fetch(bucket.address + key, options));
      if (reply.ok) return reply;
      // Only the code: the rest may quote the key's id and the signed request.
      const [, code = ''] = /<Code>(\w+)/.exec(await within(SILENCE_MS, reply.text())) ?? [];
      // AWS answers 204 to deleting what is gone, and some other stores 404.
      if (request.method === 'DELETE' && reply.status === 404 && code !== 'NoSuchBucket')
        return reply;
      throw new Error(`${reply.status} ${code}`);
    } catch (error) {
      stop.abort();
      throw failure(request.method, key, (error instanceof TypeError && error.cause) || error);
    }
  }

  return {
    async write({ id, size, sha256 }, file) {
      const headers = {
        'content-type': 'application/octet-stream',
        'content-length': String(size),
        'x-amz-content-sha256': sha256,
      };
      // Not a stream, so that a second attempt reads the file anew.
      const body = { [Symbol.asyncIterator]: () => chunksOf(file) };
      // A store answers only when it has put the whole body away, so each MB gets five seconds more.
      await send(id, { method: 'PUT', headers, body }, SILENCE_MS + size / 200);
    },

    // A store drops the connection of a reader who pauses, so another goes on from where it was.
    async *read(id, { start, end }) {
      while (start < end) {
        const from = start;
        const headers = { ...NO_BODY, range: `bytes=${from}-${end - 1}` };
        const reply = await send(id, { method: 'GET', headers });
        const reader = reply.body?.getReader();
        try {
          if (!reader || Number(reply.headers.get('content-length')) !== end - from)
            throw new Error('The object does not have the length that was asked for');
          for (;;) {
            const { done, value } = await within(SILENCE_MS, reader.read());
            if (done) break;
            const chunk = Buffer.from(value.buffer, value.byteOffset, value.length);
            start += chunk.length;
            noteSpent(chunk);
            yield chunk;
          }
        } catch (error) {
          if (start === from) throw failure('GET', id, error);
        } finally {
          await reader?.cancel().catch(() => {});
        }
      }
    },

    async remove(ids) {
      const left = ids.values();
      async function removeTheRest(): Promise<void> {
        for (const id of left) await send(id, { method: 'DELETE', headers: NO_BODY });
      }
      await Promise.all(Array.from({ length: REMOVALS_AT_ONCE }, removeTheRest));
    },
  };
}
