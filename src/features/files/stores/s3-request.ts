import { hash } from 'node:crypto';
import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { AwsV4Signer } from 'aws4fetch';
import { codeOf, messageOf } from '../../../core/errors.ts';
import { unavailable } from '../../../core/http/problem.ts';
import type { Bucket } from './bucket-url.ts';

interface S3Request {
  method: 'GET' | 'PUT' | 'DELETE';
  key: string;
  headers?: Record<string, string>;
  /** S3 wants the length and the hash beforehand. Each attempt reads the chunks anew. */
  body?: { size: number; sha256: string; chunks(): AsyncIterable<Buffer> };
}

const SILENCE_MS = 10_000;
const RETRY_PAUSES_MS = [100, 400];
const NO_BODY = hash('sha256', '');

/** The reply if it is a success, and else a 503. What S3 says may pass is tried three times. */
export async function askS3(bucket: Bucket, request: S3Request): Promise<IncomingMessage> {
  const pauses = [...RETRY_PAUSES_MS];
  for (;;) {
    try {
      const reply = await send(bucket, request);
      const { statusCode = 0 } = reply;
      if (statusCode < 300) return reply;
      // Only the code: the rest may quote the key's id and the signed request.
      const [, reason = ''] = /<Code>(\w+)/.exec(await text(reply)) ?? [];
      // AWS answers 204 to deleting what is gone, and some other stores 404.
      if (request.method === 'DELETE' && statusCode === 404 && reason !== 'NoSuchBucket')
        return reply;
      const isPassing = statusCode >= 500 || statusCode === 429 || reason === 'RequestTimeout';
      throw Object.assign(new Error(`${statusCode} ${reason}`), isPassing && { code: 'EAGAIN' });
    } catch (error) {
      const pause = /^(EAGAIN|ECONNRESET|EPIPE)$/.test(codeOf(error) ?? '') && pauses.shift();
      if (!pause) throw s3Failure(`${request.method} ${bucket.address}${request.key}`, error);
      await sleep(pause);
    }
  }
}

export function s3Failure(what: string, error: unknown): Error {
  return unavailable(new Error(`S3 failed at ${what}: ${messageOf(error)}`));
}

// By node:http, since `fetch` keeps much of a streamed body in memory.
async function send(
  { address, region, accessKeyId, secretAccessKey, sessionToken }: Bucket,
  { method, key, headers, body }: S3Request,
): Promise<IncomingMessage> {
  const signed = await new AwsV4Signer({
    service: 's3',
    region,
    accessKeyId,
    secretAccessKey,
    sessionToken,
    method,
    url: address + key,
    headers: { ...headers, 'x-amz-content-sha256': body?.sha256 ?? NO_BODY },
  }).sign();
  // A store answers only when it has put the whole body away, so each MB gets a second more.
  const timeout = SILENCE_MS + Math.round((body?.size ?? 0) / 1000);
  const sending = (signed.url.protocol === 'https:' ? https : http).request(signed.url, {
    method,
    headers: {
      ...Object.fromEntries(signed.headers),
      ...(body && { 'content-length': body.size }),
    },
    timeout,
  });
  sending.on('timeout', () => sending.destroy(new Error(`Silent for ${timeout} ms`)));
  return new Promise((resolve, reject) => {
    sending.on('response', resolve).on('error', reject);
    writeBody(sending, body?.chunks() ?? []).catch((error: Error) => sending.destroy(error));
  });
}

async function writeBody(
  sending: ClientRequest,
  chunks: AsyncIterable<Buffer> | Buffer[],
): Promise<void> {
  for await (const chunk of chunks) {
    await new Promise((resolve, reject) =>
      sending.write(chunk, (error) => (error ? reject(error) : resolve(null))),
    );
  }
  sending.end();
}
