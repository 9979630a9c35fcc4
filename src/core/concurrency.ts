export interface QueueLimits {
  running: number;
  waiting: number;
  /** How long one may wait. Without it, for as long as it takes. */
  timeout?: { ms: number; error(): Error };
  /** What is thrown at whoever finds the queue full. */
  refusal(): Error;
}

interface Queue {
  running: number;
  waiting: Set<() => void>;
}

/** For each key, lets so many in at once and so many more wait, first come first served. */
export class Semaphore {
  readonly #limits: QueueLimits;
  readonly #queues = new Map<string, Queue>();

  constructor(limits: QueueLimits) {
    this.#limits = limits;
  }

  /** Takes a place if one is free. Each that is taken must be released. */
  tryAcquire(key: string): boolean {
    const queue = this.#queues.get(key) ?? { running: 0, waiting: new Set() };
    this.#queues.set(key, queue);
    if (queue.running >= this.#limits.running) return false;
    queue.running++;
    return true;
  }

  async acquire(key: string, signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    if (this.tryAcquire(key)) return;
    const { waiting, timeout, refusal } = this.#limits;
    const queue = this.#queues.get(key);
    if (!queue || queue.waiting.size >= waiting) throw refusal();

    const { promise, resolve: admit, reject } = Promise.withResolvers<void>();
    const giveUp = (reason: unknown) => queue.waiting.delete(admit) && reject(reason);
    const timer = timeout && setTimeout(() => giveUp(timeout.error()), timeout.ms);
    signal?.addEventListener('abort', () => giveUp(signal.reason));
    queue.waiting.add(admit);
    await promise.finally(() => clearTimeout(timer));
  }

  release(key: string): void {
    const queue = this.#queues.get(key);
    if (!queue) return;
    const [admitNext] = queue.waiting;
    if (admitNext && queue.waiting.delete(admitNext)) admitNext();
    else if (--queue.running === 0) this.#queues.delete(key);
  }

  async run<T>(key: string, work: () => Promise<T>): Promise<T> {
    await this.acquire(key);
    try {
      return await work();
    } finally {
      this.release(key);
    }
  }
}

/** Rejects when `promise` has not settled in time. Its work goes on. */
export function within<T>(ms: number, promise: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`No answer within ${ms} ms`)), ms);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
