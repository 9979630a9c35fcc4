import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';

let stopped: Promise<void> | undefined;

/** Resolves at the first request to stop. Later ones are ignored, as npm repeats a Ctrl-C. */
export function stopSignal(): Promise<void> {
  stopped ??= new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
  });
  return stopped;
}

const DRAIN_MS = 8000;

/** Call before listening. Returns the function that stops the app once its requests have finished. */
export function prepareDrain(app: FastifyInstance): () => Promise<void> {
  const sockets = new Set<Socket>();
  app.server.on('connection', (socket) => {
    sockets.add(socket);
    socket.once('close', () => sockets.delete(socket));
  });

  // Node waits for a connection that falls idle later, or that a browser has opened in advance.
  function closeIdle(): void {
    app.server.closeIdleConnections();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }

  return async () => {
    setInterval(closeIdle, 100).unref();
    setTimeout(() => {
      for (const socket of sockets) socket.destroy();
    }, DRAIN_MS).unref();
    await app.close();
  };
}
