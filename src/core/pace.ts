import { Readable } from 'node:stream';
import { setImmediate as nextRound, setTimeout as sleep } from 'node:timers/promises';

const SLICE_MS = 4;
// Another request needs several rounds of the event loop, so a long stretch earns it a real gap.
const LONG_STRETCH_MS = 20;
const GAP_MS = 10;

/** For one piece of long work. Awaited between its steps, it lets other requests run. */
export function pacer(): () => Promise<void> | undefined {
  let since = performance.now();
  async function pause(stretch: number): Promise<void> {
    await (stretch > LONG_STRETCH_MS ? sleep(GAP_MS) : nextRound());
    since = performance.now();
  }
  return () => {
    const stretch = performance.now() - since;
    return stretch > SLICE_MS ? pause(stretch) : undefined;
  };
}

/**
 * A request's body, one chunk in each round of the event loop. Left to itself, Node reads 2 MB from
 * every sender before anyone else has a turn. Nothing is read before the result is.
 */
export function pacedBody(body: Readable): Readable {
  async function* chunks(): AsyncGenerator<Buffer> {
    for await (const chunk of body.iterator({ destroyOnReturn: false })) {
      yield chunk;
      await nextRound();
    }
  }
  // A sender may hang up after their body was refused, when nobody is listening any more.
  return Readable.from(chunks(), { objectMode: false }).on('error', () => {});
}
