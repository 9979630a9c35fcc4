import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { databaseProblem } from '../db/failures.ts';
import { whenOver } from '../http/caller.ts';
import { callerOf, countAsCostly, enterLane, refuseWaiting, stayInLane } from '../http/lanes.ts';
import { Problem } from '../http/problem.ts';
import { beginAllowedStretch } from '../http/rests.ts';
import type { RouteMeta } from '../http/route.ts';
import { isSafeMethod } from '../http/safe-method.ts';
import { pacedBody } from '../pace.ts';

declare module 'fastify' {
  interface FastifyRequest {
    endTurn: (() => void) | null;
  }
}

export const LARGE_BYTES = 64 * 1024;
const COSTLY_BYTES = 512 * 1024;
const MAX_UNREAD_REPLIES = 32;

/** Bounds the memory and the time that one caller's large bodies and replies take up. */
export function addFairShare(app: FastifyInstance): void {
  const unread = new Map<string, Set<FastifyReply>>();
  app.decorateRequest('endTurn', null);

  app.addHook('preParsing', (request, reply, body, done) => {
    if (!hasLargeBody(request)) return done();
    stayInLane(reply, 'body').then(() => done(null, pacedBody(body)), done);
  });

  app.addHook('onSend', (request, reply, payload, done) => {
    const length = typeof payload === 'string' || Buffer.isBuffer(payload) ? payload.length : 0;
    if (length > LARGE_BYTES) noteUnread(reply);
    if (length > COSTLY_BYTES) countAsCostly(request);
    const isBodyUnwanted = request.raw.readableFlowing === null && hasLargeBody(request);
    if (isBodyUnwanted) pacedBody(request.raw).resume();
    // How slowly a caller reads is no reason for their other requests to wait.
    request.endTurn?.();
    done();
  });

  function noteUnread(reply: FastifyReply): void {
    const caller = callerOf(reply.request);
    const replies = unread.get(caller) ?? new Set();
    unread.set(caller, replies.add(reply));
    const forget = (each: FastifyReply) =>
      replies.delete(each) && replies.size === 0 && unread.delete(caller);
    whenOver(reply, () => forget(reply));
    const [oldest] = replies;
    if (!oldest || replies.size <= MAX_UNREAD_REPLIES) return;
    forget(oldest);
    (oldest.raw.socket ? oldest.raw : oldest.request.socket).destroy();
  }
}

/** Runs `answer` in the caller's turn, which ends when there is a reply. */
export async function inCallersTurn(
  { lane = 'usual', upload, stream }: RouteMeta,
  reply: FastifyReply,
  answer: () => Promise<unknown>,
): Promise<unknown> {
  const { request } = reply;
  // What a visitor may change has rate limits of its own, and a whole office may share an address.
  const isVisitorsWrite = !request.auth && !isSafeMethod(request.method);
  if (lane === 'none' || upload || stream || isVisitorsWrite) return answer();
  request.endTurn = await enterLane(reply, lane);
  try {
    await beginAllowedStretch(request);
    return await answer();
  } catch (error) {
    const problem = error instanceof Problem ? error : databaseProblem(error);
    if (problem?.code === 'unavailable') refuseWaiting(request, lane);
    throw error;
  } finally {
    request.endTurn();
  }
}

function hasLargeBody({ headers, raw }: FastifyRequest): boolean {
  if (headers['transfer-encoding']) return !raw.complete;
  return Number(headers['content-length']) > LARGE_BYTES;
}
