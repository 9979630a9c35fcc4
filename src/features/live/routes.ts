import { PassThrough } from 'node:stream';
import { Problem, type Responder, type Route, route } from '../../core/index.ts';
import { admitStream, feed } from './feed.ts';

const eventStream: Responder = ({ request, reply }) => {
  // nginx would otherwise hold events back until its buffer is full.
  reply
    .type('text/event-stream')
    .headers({ 'cache-control': 'no-store', 'x-accel-buffering': 'no' });
  if (request.method === 'HEAD' || reply.raw.destroyed) return reply.send();

  const stream = new PassThrough();
  const backlog = () => stream.writableLength + reply.raw.writableLength;
  const stop = feed(request, {
    send: (json) => stream.write(`data: ${json}\n\n`),
    keepAlive: () => stream.write(':\n\n'),
    backlog,
    close: () => (backlog() ? reply.raw.destroy() : stream.end()),
  });
  reply.raw.on('close', stop);
  stream.write('retry: 1000\n\n');
  return reply.header('connection', 'close').send(stream);
};

export const liveRoutes: Route[] = [
  route('GET', '/api/events', {
    summary:
      'Changes to your records, as server-sent events. /api/events/ws is the same as a WebSocket',
    stream:
      'data: {"collection":"notes","action":"created","id":"019bc0f4-8a40-7c3e-9d52-6f1b2a7c4e10"}',
    fastify: { preHandler: admitStream },
    handler: () => eventStream,
  }),

  route('GET', '/api/events/ws', {
    undocumented: true,
    fastify: {
      preHandler: admitStream,
      wsHandler(socket, request) {
        const stop = feed(request, {
          send: (json) => socket.send(json),
          keepAlive: () => socket.ping(),
          backlog: () => socket.bufferedAmount,
          close: () => (socket.bufferedAmount ? socket.terminate() : socket.close(1001)),
        });
        socket.on('close', stop);
        // Each ping is answered, which would fill memory for a client that never reads.
        socket.on('ping', () => socket.bufferedAmount > 64 * 1024 && stop());
      },
    },
    handler() {
      throw new Problem(400, 'live.websocket_only');
    },
  }),
];
