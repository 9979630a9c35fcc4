import { z } from 'zod';
import { unavailable } from '../http/problem.ts';

export const Change = z.object({
  ownerId: z.string(),
  collection: z.string(),
  action: z.enum(['created', 'updated', 'deleted', 'imported']),
  /** Absent when several records changed at once. */
  id: z.string().optional(),
});
export type Change = z.output<typeof Change>;

export interface Connection {
  ping(): Promise<unknown>;
  close(): void;
}

/** Carries messages to every instance, this one included. */
export interface Transport {
  send(message: string): Promise<unknown>;
  listen(onMessage: (message: string) => void, onLost: () => void): Promise<Connection>;
}

export interface Listener {
  onChange(change: Change): void;
  /** Changes may have been missed, and no more will come. */
  onLost(): void;
}

export type EventBus = ReturnType<typeof createEventBus>;

const PING_MS = 15_000;

export function createEventBus(transport: Transport) {
  const listeners = new Map<string, Set<Listener>>();
  let current: { connection: Promise<Connection>; timer: NodeJS.Timeout } | null = null;

  function deliver(message: string): void {
    const change = parseChange(message);
    if (change)
      for (const listener of listeners.get(change.ownerId) ?? []) listener.onChange(change);
  }

  function connect(): Promise<Connection> {
    const lose = () => current?.connection === connection && close();
    const connection: Promise<Connection> = transport.listen(deliver, lose);
    // A connection that only listens would never notice that its server has gone silent.
    const timer = setInterval(() => connection.then((open) => open.ping()).catch(lose), PING_MS);
    current = { connection, timer: timer.unref() };
    connection.catch(lose);
    return connection;
  }

  function close(): void {
    clearInterval(current?.timer);
    current?.connection.then(
      (open) => open.close(),
      () => {},
    );
    current = null;
    const lost = [...listeners.values()].flatMap((set) => [...set]);
    listeners.clear();
    for (const listener of lost) listener.onLost();
  }

  return {
    close,

    /** Never fails: the change is committed, and listeners that lose the bus start afresh. */
    publish(change: Change): void {
      transport.send(JSON.stringify(change)).catch(() => {});
    },

    /** Connects, if nobody has listened yet. */
    async ready(): Promise<void> {
      await (current?.connection ?? connect()).catch((error: unknown) => {
        throw unavailable(error);
      });
    },

    countListeners: (ownerId: string): number => listeners.get(ownerId)?.size ?? 0,

    /** Call `ready` first. Returns a function that stops listening. */
    subscribe(ownerId: string, listener: Listener): () => void {
      const owners = listeners.get(ownerId) ?? new Set();
      listeners.set(ownerId, owners.add(listener));
      if (!current) queueMicrotask(listener.onLost);
      return () => {
        if (owners.delete(listener) && owners.size === 0 && listeners.get(ownerId) === owners)
          listeners.delete(ownerId);
      };
    },
  };
}

function parseChange(message: string): Change | null {
  try {
    return Change.parse(JSON.parse(message));
  } catch {
    return null;
  }
}
