import type { FastifyRequest } from 'fastify';
import { languageOf, Problem, translatorFor } from '../../core/index.ts';
import type { Change, Listener } from '../../core/platform.ts';
import { checkAccessAgain, SESSIONS } from '../../core/platform.ts';

/** A server-sent event stream or a WebSocket. */
export interface Outlet {
  send(json: string): void;
  keepAlive(): void;
  /** Bytes that the reader has not taken yet. */
  backlog(): number;
  close(): void;
}

const MAX_STREAMS_PER_USER = 50;
const MAX_BACKLOG_BYTES = 256 * 1024;
const MAX_WAITING_CHANGES = 5000;
const CHECK_MS = 15_000;

export async function admitStream(request: FastifyRequest): Promise<void> {
  await request.server.services.events.ready();
  if (countStreams(request) >= MAX_STREAMS_PER_USER) {
    throw new Problem(429, 'live.too_many_streams', { retryAfter: 30 });
  }
}

function countStreams({ server, auth }: FastifyRequest): number {
  return server.services.events.countListeners(auth?.user.id ?? '');
}

/** A feature may keep the changes of some records from some members. */
async function audible(request: FastifyRequest, changes: Change[]): Promise<Change[]> {
  const { server, auth, owner } = request;
  if (!auth || !owner) return [];
  const t = translatorFor(languageOf(request));
  const heard: Change[] = [];
  for (const change of changes) {
    const { mayHear } = server.features.find(({ name }) => name === change.collection) ?? {};
    if (!mayHear || (await mayHear({ ...server.services, user: auth.user, owner, t }, change)))
      heard.push(change);
  }
  return heard;
}

/** Sends the owner's changes for as long as the caller may see them. Returns the way to stop. */
export function feed(request: FastifyRequest, outlet: Outlet): () => void {
  const { events } = request.server.services;
  const [userId, ownerId] = [request.auth?.user.id ?? '', request.owner?.id ?? ''];
  const waiting: Change[] = [];
  let [open, checking, checkAgain] = [true, false, false];

  function stop(): void {
    if (!open) return;
    open = false;
    for (const unsubscribe of subscriptions) unsubscribe();
    clearInterval(timer);
    outlet.close();
  }

  // Each change waits for a check that began after it came, so none follows a revocation.
  async function checkAndSend(): Promise<void> {
    checkAgain = true;
    if (checking) return;
    checking = true;
    while (open && checkAgain) {
      checkAgain = false;
      const changes = waiting.splice(0);
      await checkAccessAgain(request);
      const heard = await audible(request, changes);
      for (const { ownerId: _, ...change } of open ? heard : [])
        outlet.send(JSON.stringify(change));
      if (outlet.backlog() > MAX_BACKLOG_BYTES) return stop();
    }
    checking = false;
  }
  const wake = () => void checkAndSend().catch(stop);

  const listener: Listener = {
    onLost: stop,
    onChange(change) {
      if (change.collection !== SESSIONS && change.ownerId === ownerId) waiting.push(change);
      if (waiting.length > MAX_WAITING_CHANGES) stop();
      else wake();
    },
  };
  // The end of a sign-in or of a membership is announced to the user, whoever the owner is.
  const subscriptions = Array.from(new Set([userId, ownerId]), (id) =>
    events.subscribe(id, listener),
  );
  const timer = setInterval(() => {
    outlet.keepAlive();
    wake();
  }, CHECK_MS);
  // The sign-in may have ended between the request's own check and the subscription.
  wake();
  // Streams that were admitted in the same moment did not count each other.
  if (countStreams(request) > MAX_STREAMS_PER_USER) queueMicrotask(stop);
  return stop;
}
