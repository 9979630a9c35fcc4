import { setImmediate as nextRound } from 'node:timers/promises';

const SLICE_MS = 4;

/** For one piece of long work. Awaited between its steps, it yields to the event loop every few ms. */
export function pacer(): () => Promise<void> | undefined {
  let since = performance.now();
  async function pause(): Promise<void> {
    await nextRound();
    since = performance.now();
  }
  return () => (performance.now() - since > SLICE_MS ? pause() : undefined);
}
