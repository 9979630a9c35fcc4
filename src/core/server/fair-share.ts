import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { checkAccessIfStale } from '../auth/access.ts';
import { whenOver } from '../http/caller.ts';
import { callerOf, enterLane, stayInLane } from '../http/lanes.ts';
import type { RouteMeta } from '../http/route.ts';
import { isSafeMethod } from '../http/safe-method.ts';

declare module 'fastify' {
  interface FastifyRequest {
    endTurn: (() => void) | null;
    replyBegunAt: number;
  }
}

const LARGE_BYTES = 64 * 1024;
const MAX_UNREAD_REPLIES = 32;
const REST_MS = { least: 5, most: 100 };

const rests = new Map<string, Promise<unknown>>();

/** Bounds the memory and the time that one caller's large bodies and replies take up. */
export function addFairShare(app: FastifyInstance): void {
  const unread = new Map<string, Set<FastifyReply>>();
  app.decorateRequest('endTurn', null);
  app.decorateRequest('replyBegunAt', 0);

  app.addHook('preParsing', (request, reply, _body, done) => {
    if (!hasLargeBody(request)) return done();
    stayInLane(reply, 'body').then(() => done(), done);
  });

  app.addHook('onSend', (request, reply, payload, done) => {
    // How slowly a caller reads is no reason for their other requests to wait.
    request.endTurn?.();
    if ((typeof payload === 'string' || Buffer.isBuffer(payload)) && payload.length > LARGE_BYTES) {
      noteUnread(reply);
      restAfter(request);
    }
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
    await checkAccessIfStale(request);
    return await answer();
  } finally {
    request.endTurn();
  }
}

/** Comes between a route's work and the making of its reply, which nothing can interrupt. */
export async function beginReply(request: FastifyRequest): Promise<void> {
  while (rests.size > 0 && rests.has(callerOf(request))) {
    await rests.get(callerOf(request));
    // Those that waited go on one by one, so that each meets the rest after the one before.
    await nextTurn();
  }
  request.replyBegunAt = performance.now();
}

// Everyone else gets as long as the reply took, before this caller's next one is made.
function restAfter(request: FastifyRequest): void {
  const [caller, took] = [callerOf(request), performance.now() - request.replyBegunAt];
  if (!request.replyBegunAt || took < REST_MS.least || rests.has(caller)) return;
  rests.set(
    caller,
    sleep(Math.min(took, REST_MS.most)).then(() => rests.delete(caller)),
  );
}

function hasLargeBody({ headers, raw }: FastifyRequest): boolean {
  if (headers['transfer-encoding']) return !raw.complete;
  return Number(headers['content-length']) > LARGE_BYTES;
}
