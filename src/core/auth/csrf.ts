import type { FastifyRequest } from 'fastify';
import { Problem } from '../http/problem.ts';
import { isSafeMethod } from '../http/urls.ts';

/** CSRF protection: stops another site from acting with a visitor's cookie, or signing them in as someone else. */
export function rejectCrossOrigin(request: FastifyRequest): void {
  // A WebSocket opens with GET, but any site that opens one may read from it.
  const isSafe = isSafeMethod(request.method) && !request.headers.upgrade;
  if (isSafe || !involvesCookie(request) || isSameOrigin(request)) return;
  throw new Problem(403, 'core.cross_origin');
}

function involvesCookie({ auth, routeOptions }: FastifyRequest): boolean {
  return routeOptions.config.setsCookie || (auth !== null && auth.via !== 'bearer');
}

export function isSameOrigin({ headers, host, server }: FastifyRequest): boolean {
  const site = headers['sec-fetch-site'];
  if (site) return site === 'same-origin' || site === 'none';
  // Every browser sends one of the two headers, so this is a program acting for itself.
  if (headers.origin === undefined) return true;
  const { origin } = server.services.config;
  return headers.origin === origin || headers.origin === `${new URL(origin).protocol}//${host}`;
}
