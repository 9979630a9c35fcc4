import { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { checkAccessAgain } from '../auth/access.ts';
import { pacer } from '../pace.ts';
import { whenOver } from './caller.ts';
import { inLane, stayInLane } from './lanes.ts';
import { beginStretch } from './rests.ts';
import type { Responder } from './route.ts';

type Part = string | Buffer;

const PIECE_LENGTH = 64 * 1024;
const CHECK_MS = 5000;

/** Sends `parts` as fast as they are read, and breaks off when the caller may no longer have them. */
export function streamed(headers: Record<string, string>, parts: AsyncIterable<Part>): Responder {
  return async ({ request, reply }) => {
    await stayInLane(reply, 'download');
    const source = parts[Symbol.asyncIterator]();
    // A reader who has paused would otherwise keep their place in the lane.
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
  const pace = pacer();
  for (let piece = first; piece.length > 0; await pace()) {
    yield* piece.every((part) => typeof part === 'string') ? [piece.join('')] : piece;
    piece = await inLane(reply, 'usual', () => nextPiece(reply.request, source));
  }
}

/** Empty at the end. */
async function nextPiece(request: FastifyRequest, source: AsyncIterator<Part>): Promise<Part[]> {
  await beginStretch(request);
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
