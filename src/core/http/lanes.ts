import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Config } from '../../config.ts';
import { callerLeft, isOver, networkOf, whenOver } from './caller.ts';
import { Line, type QueueLimits } from './overload.ts';
import { Problem, unavailable } from './problem.ts';

/** What one account, or one visitor's address, may have under way on an instance. */
const LANES = {
  /** A route's own work. Half of the pool stays free for everyone else. */
  usual: ({ DATABASE_POOL_SIZE }) => ({
    running: Math.floor(DATABASE_POOL_SIZE / 2),
    waiting: 500,
  }),
  /** The same, while the caller counts as costly. It is taken inside a usual turn. */
  costly: () => ({ running: 1, waiting: 500 }),
  /** Work on a whole collection, which may hold its connection for minutes. */
  bulk: () => ({ running: 1, waiting: 50 }),
  /** A route that calls other routes, each of which takes its own turn. */
  relay: () => ({ running: 2, waiting: 100 }),
  /** A large or slow body, from its first byte to the reply. While it waits, it is not read. */
  body: () => ({ running: 4, waiting: 500 }),
  /** Putting an upload that has arrived where it stays. */
  store: () => ({ running: 2, waiting: 500 }),
  /** A streamed reply, for as long as its reader takes. */
  download: () => ({ running: 10, waiting: 0 }),
} satisfies Record<string, (config: Config) => QueueLimits>;

export type Lane = Exclude<keyof typeof LANES, 'costly'>;

// A turn that takes longer is waiting, perhaps for a lock that the caller's next would release.
const COSTLY = { forMs: 60_000, turnMs: 500 };

const lines = new Map<string, Line>();
const costly = new Map<string, NodeJS.Timeout>();

export function callerOf(request: FastifyRequest): string {
  return request.auth?.user.id ?? networkOf(request);
}

const keyOf = (request: FastifyRequest, lane: string): string => `${lane} ${callerOf(request)}`;

/** Waits for the caller's turn, and returns the way to end it. A full lane answers 429. */
export async function enterLane(reply: FastifyReply, lane: Lane): Promise<() => void> {
  const leave = await join(reply, lane);
  if (lane !== 'usual' || !isCostly(reply.request)) return leave;
  const letNextIn = await join(reply, 'costly').catch((error: unknown) => {
    leave();
    throw error;
  });
  setTimeout(letNextIn, COSTLY.turnMs).unref();
  return () => {
    letNextIn();
    leave();
  };
}

/** For when a store is down. One after another, each would wait out a timeout of its own. */
export function refuseWaiting(request: FastifyRequest, lane: Lane): void {
  lines.get(keyOf(request, lane))?.refuseWaiting(unavailable(undefined));
}

export function isCostly(request: FastifyRequest): boolean {
  return costly.has(callerOf(request));
}

/** For a while, the caller's usual turns come one at a time. */
export function countAsCostly(request: FastifyRequest): void {
  const caller = callerOf(request);
  clearTimeout(costly.get(caller));
  costly.set(caller, setTimeout(() => costly.delete(caller), COSTLY.forMs).unref());
}

function join(reply: FastifyReply, lane: keyof typeof LANES): Promise<() => void> {
  if (isOver(reply)) return Promise.reject(callerLeft());
  const key = keyOf(reply.request, lane);
  const line = lines.get(key) ?? new Line(LANES[lane](reply.server.services.config));
  lines.set(key, line);
  let isInside = false;
  let stopWatching: (() => void) | undefined;

  function leave(): void {
    if (!isInside) return;
    isInside = false;
    line.leave();
    if (line.isEmpty) lines.delete(key);
  }

  return new Promise((resolve, reject) => {
    function start(refusal?: Problem): void {
      stopWatching?.();
      isInside = !refusal;
      if (refusal) reject(refusal);
      else resolve(leave);
    }
    if (!line.join(start)) reject(new Problem(429, 'core.too_much_at_once', { retryAfter: 1 }));
    else if (!isInside)
      stopWatching = whenOver(reply, () => line.giveUp(start) && reject(callerLeft()));
  });
}

export async function inLane<T>(
  reply: FastifyReply,
  lane: Lane,
  work: () => Promise<T>,
): Promise<T> {
  const leave = await enterLane(reply, lane);
  try {
    return await work();
  } finally {
    leave();
  }
}

/** Waits for the caller's turn, and keeps it until the reply has been sent or the caller has left. */
export async function stayInLane(reply: FastifyReply, lane: Lane): Promise<void> {
  whenOver(reply, await enterLane(reply, lane));
}
