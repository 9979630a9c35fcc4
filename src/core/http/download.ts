import { Readable } from 'node:stream';
import { setImmediate as nextRound } from 'node:timers/promises';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { checkAccessAgain } from '../auth/access.ts';
import { PROJECT_NAME } from '../project.ts';
import { whenOver } from './caller.ts';
import { enterQueue, limitConnections } from './queues.ts';
import type { Responder } from './route.ts';

export const MEDIA_TYPES: Record<string, string> = {
  json: 'application/json',
  csv: 'text/csv',
  html: 'text/html',
  vcf: 'text/vcard',
};

/** Streams `parts` as a file to save. */
export function download(name: string, extension: string, parts: AsyncIterable<Part>): Responder {
  const file = `${PROJECT_NAME}-${name}-${new Date().toISOString().slice(0, 10)}.${extension}`;
  const headers = {
    'content-type': `${MEDIA_TYPES[extension]}; charset=utf-8`,
    'content-disposition': `attachment; filename="${file}"`,
  };
  return streamed(headers, parts);
}

/** A record that is too large to hold can come as the pieces of its JSON text. */
export async function* writeJsonArray(records: AsyncIterable<object>): AsyncGenerator<string> {
  let separator = '';
  yield '[';
  for await (const record of records) {
    if (isInPieces(record)) {
      yield `${separator}\n`;
      yield* record;
    } else yield `${separator}\n${JSON.stringify(record)}`;
    separator = ',';
  }
  yield '\n]';
}

function isInPieces(record: object): record is AsyncIterable<string> {
  return Symbol.asyncIterator in record;
}

type Part = string | Buffer;

const PIECE_LENGTH = 64 * 1024;
const CHECK_MS = 5000;

/** Sends `parts` as fast as they are read, and breaks off when the caller may no longer have them. */
export function streamed(headers: Record<string, string>, parts: AsyncIterable<Part>): Responder {
  return async ({ request, reply }) => {
    whenOver(reply, await enterQueue(reply, request.server.queues.downloads));
    const source = parts[Symbol.asyncIterator]();
    // A reader who has paused would otherwise keep their place after a revocation.
    const watch = setInterval(
      () => checkAccessAgain(request).catch(() => reply.raw.destroy()),
      CHECK_MS,
    );
    whenOver(reply, () => {
      clearInterval(watch);
      source.return?.().catch((err: unknown) => request.log.error({ err }));
    });
    // Before the headers are set, so that a source which fails at once gets a proper error reply.
    const first = request.method === 'HEAD' ? [] : await nextPiece(request, source);
    return reply
      .headers({ ...headers, 'cache-control': 'no-store' })
      .send(Readable.from(piecesFrom(first, reply, source), { objectMode: false }));
  };
}

async function* piecesFrom(
  first: Part[],
  reply: FastifyReply,
  source: AsyncIterator<Part>,
): AsyncGenerator<Part> {
  for (let piece = first; piece.length > 0; await nextRound()) {
    yield* piece.every((part) => typeof part === 'string') ? [piece.join('')] : piece;
    piece = await limitConnections(reply, () => nextPiece(reply.request, source));
  }
}

/** Empty at the end. */
async function nextPiece(request: FastifyRequest, source: AsyncIterator<Part>): Promise<Part[]> {
  const piece: Part[] = [];
  for (let length = 0; length < PIECE_LENGTH; ) {
    const { done, value } = await source.next();
    if (done) break;
    piece.push(value);
    length += value.length;
  }
  // After the reading, so that nothing written since a revocation can be in the piece.
  if (piece.length > 0) await checkAccessAgain(request);
  return piece;
}
