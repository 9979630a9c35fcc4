import { setTimeout as sleep } from 'node:timers/promises';
import type { FastifyRequest } from 'fastify';
import { checkAccessIfStale } from '../auth/access.ts';
import { callerOf, isCostly } from './lanes.ts';

// A shorter stretch is ordinary work, or a garbage collection that is nobody's fault.
const LONG_MS = 8;
const LONGEST_REST_MS = 250;
// Reading a costly caller's rows is a long stretch too, which nothing times and may just have ended.
const COSTLY_GAP_MS = 10;

const rests = new Map<string, Promise<unknown>>();
let lastStretch: Promise<void> = Promise.resolve();

/**
 * Comes before work that nothing can interrupt, such as parsing a body or making a reply. If that
 * takes long, everyone else gets as long before this caller's next.
 */
export async function beginStretch(request: FastifyRequest, longMs = LONG_MS): Promise<void> {
  if (isCostly(request)) await sleep(COSTLY_GAP_MS);
  while (!(await beginOrRest(callerOf(request), longMs)));
}

/** The same, before work that needs the caller's rights, which they may have lost while waiting. */
export async function beginAllowedStretch(request: FastifyRequest): Promise<void> {
  if (isCostly(request)) await sleep(COSTLY_GAP_MS);
  do await checkAccessIfStale(request);
  while (!(await beginOrRest(callerOf(request), LONG_MS)));
}

/** False when it has waited out a rest, and begun nothing. */
async function beginOrRest(caller: string, longMs: number): Promise<boolean> {
  // Stretches follow one another, so that each is timed alone.
  const [before, { promise, resolve: end }] = [lastStretch, Promise.withResolvers<void>()];
  lastStretch = promise;
  await before;
  if (rests.has(caller)) {
    end();
    await rests.get(caller);
    return false;
  }
  const begun = performance.now();
  // Called from a promise, this runs when no other promise can go on.
  process.nextTick(() => {
    const took = performance.now() - begun;
    if (took >= longMs) rest(caller, Math.min(took, LONGEST_REST_MS));
    end();
  });
  return true;
}

function rest(caller: string, ms: number): void {
  const over = sleep(ms).then(() => rests.delete(caller));
  rests.set(caller, over);
}
