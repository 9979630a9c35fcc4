import { isIPv6 } from 'node:net';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Problem } from './problem.ts';

/** One IPv6 subscriber has a whole /64, so that counts as one address. */
export function networkOf(request: FastifyRequest): string {
  // Some proxies add the client's port, which differs for each connection.
  const ip = request.ip.replace(/^\[(.*)\](?::\d+)?$|^([\d.]+):\d+$/, '$1$2');
  if (!isIPv6(ip) || ip.includes('.')) return ip.replace(/^::ffff:/i, '');
  const [head = [], tail = []] = ip.split('::').map((half) => half.split(':').filter(Boolean));
  const zeros = Array.from({ length: 8 - head.length - tail.length }, () => '0');
  return [...head, ...zeros, ...tail]
    .slice(0, 4)
    .map((group) => Number.parseInt(group, 16))
    .join(':');
}

/** Whether the reply has been sent, or its caller has left. */
export function isOver({ raw, request }: FastifyReply): boolean {
  return raw.destroyed || request.socket.destroyed;
}

/** Calls `end` once the reply is over. Returns a function that stops waiting for that. */
export function whenOver(reply: FastifyReply, end: () => void): () => void {
  // A pipelined reply has no socket yet, and does not hear when the socket closes.
  const emitters = reply.raw.socket ? [reply.raw] : [reply.raw, reply.request.socket];
  function stop(): void {
    for (const emitter of emitters) emitter.removeListener('close', finish);
  }
  function finish(): void {
    stop();
    end();
  }
  if (isOver(reply)) end();
  else for (const emitter of emitters) emitter.addListener('close', finish);
  return stop;
}

/** Thrown to end the work of a caller who has hung up. Nobody reads its reply. */
export function callerLeft(): Problem {
  return new Problem(400, 'core.bad_request');
}

export function requireCaller({ reply }: { reply: FastifyReply }): void {
  if (isOver(reply)) throw callerLeft();
}
