import { Problem } from './problem.ts';

export interface QueueLimits {
  running: number;
  waiting: number;
}

/** Not logged as an error: in an overload, a line with a stack for each refusal would add to it. */
export function overloaded(): Problem {
  return new Problem(503, 'core.overloaded', { retryAfter: 1 });
}

/** Is called at its turn, or with the reason why it will get none. */
type Start = (refusal?: Problem) => void;

/** Lets so many in at once, and so many more wait, in the order in which they came. */
export class Line {
  readonly #limits: QueueLimits;
  readonly #waiting = new Set<Start>();
  #running = 0;

  constructor(limits: QueueLimits) {
    this.#limits = limits;
  }

  get isEmpty(): boolean {
    return this.#running === 0;
  }

  /** Calls `start` when it is its turn, which may be at once. False when the line is full. */
  join(start: Start): boolean {
    if (this.#running < this.#limits.running) {
      this.#running++;
      start();
    } else if (this.#waiting.size < this.#limits.waiting) this.#waiting.add(start);
    else return false;
    return true;
  }

  /** True if `start` was still waiting, and so will never be called. */
  giveUp(start: Start): boolean {
    return this.#waiting.delete(start);
  }

  refuseWaiting(refusal: Problem): void {
    for (const start of this.#waiting) start(refusal);
    this.#waiting.clear();
  }

  /** Ends a turn. */
  leave(): void {
    const [next] = this.#waiting;
    if (next && this.#waiting.delete(next)) next();
    else this.#running--;
  }
}

/** Runs so many tasks at once, lets so many more wait, and refuses the rest. */
export function boundedQueue(limits: QueueLimits) {
  const line = new Line(limits);
  return async <T>(task: () => Promise<T>): Promise<T> => {
    await new Promise<void>((start, refuse) => line.join(() => start()) || refuse(overloaded()));
    try {
      return await task();
    } finally {
      line.leave();
    }
  };
}
