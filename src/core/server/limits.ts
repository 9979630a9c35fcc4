import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { whenOver } from '../http/caller.ts';
import { overloaded } from '../http/problem.ts';
import {
  asBulkWork,
  callerOf,
  createQueues,
  enterQueue,
  inQueue,
  limitConnections,
} from '../http/queues.ts';
import type { RouteMeta } from '../http/route.ts';
import { pacedBody } from '../http/upload.ts';

const LARGE_BYTES = 64 * 1024;
const MAX_UNREAD_REPLIES = 32;
const WAITING_PER_CONNECTION = 30;

export function addLimits(app: FastifyInstance): void {
  app.decorate('queues', createQueues(app.services.config));
  limitBodies(app);
  limitUnreadReplies(app);
  shedLoad(app);
}

/** Runs a route's `work` under the concurrency limits that its definition asks for. */
export function withinLimits<T>(
  { lane, upload, stream }: RouteMeta,
  reply: FastifyReply,
  work: () => Promise<T>,
): Promise<T> {
  const { bulk, uploads } = reply.server.queues;
  if (lane === 'none' || stream) return work();
  // An upload calls `asBulkWork` itself once it has arrived, so that a slow sender delays no stranger.
  if (lane === 'bulk') return inQueue(reply, bulk, upload ? work : () => asBulkWork(reply, work));
  if (upload) return inQueue(reply, uploads, () => limitConnections(reply, work));
  return limitConnections(reply, work);
}

/** A large body is not read while it waits for a place, and then a chunk at a time. */
function limitBodies(app: FastifyInstance): void {
  app.addHook('preParsing', (request, reply, body, done) => {
    if (!hasLargeBody(request) || request.routeOptions.config.upload) return done();
    enterQueue(reply, app.queues.bodies).then((release) => {
      whenOver(reply, release);
      done(null, pacedBody(body));
    }, done);
  });

  // Node would otherwise discard the body of a refused request at full speed.
  app.addHook('onSend', (request, _reply, _payload, done) => {
    if (request.raw.readableFlowing === null && hasLargeBody(request))
      pacedBody(request.raw).resume();
    done();
  });
}

function hasLargeBody({ headers, raw }: FastifyRequest): boolean {
  if (headers['transfer-encoding']) return !raw.complete;
  return Number(headers['content-length']) > LARGE_BYTES;
}

/** A reply stays in memory until it is read, so a caller who reads none loses the oldest. */
function limitUnreadReplies(app: FastifyInstance): void {
  const unread = new Map<string, Set<FastifyReply>>();

  app.addHook('onSend', (request, reply, payload, done) => {
    const length = typeof payload === 'string' || Buffer.isBuffer(payload) ? payload.length : 0;
    if (length <= LARGE_BYTES) return done();
    const caller = callerOf(request);
    const replies = unread.get(caller) ?? new Set();
    unread.set(caller, replies.add(reply));
    whenOver(reply, () => replies.delete(reply) && replies.size === 0 && unread.delete(caller));

    const [oldest] = replies;
    if (oldest && replies.size > MAX_UNREAD_REPLIES) {
      replies.delete(oldest);
      (oldest.raw.socket ? oldest.raw : oldest.request.socket).destroy();
    }
    done();
  });
}

/** When many accounts together fill the pool, refuses at once what would only wait for it. */
function shedLoad(app: FastifyInstance): void {
  const { db, config } = app.services;
  app.addHook('preHandler', ({ routeOptions }, _reply, done) => {
    const isFull = db.poolUse().waiting >= WAITING_PER_CONNECTION * config.DATABASE_POOL_SIZE;
    const isExempt = () =>
      routeOptions.config.staticFile || /^\/(health\/live|metrics)$/.test(routeOptions.url ?? '');
    done(isFull && !isExempt() ? overloaded() : undefined);
  });
}
