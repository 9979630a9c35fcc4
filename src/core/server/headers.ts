import { Readable } from 'node:stream';
import type { FastifyInstance } from 'fastify';
import type { Config } from '../../config.ts';
import { isUnchanged } from '../http/etag.ts';
import { isSafeMethod } from '../http/urls.ts';
import { languageOf } from '../i18n.ts';

const POLICY = [
  "default-src 'self'",
  "script-src 'self'",
  "img-src 'self' data:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join('; ');

// A constant, where @fastify/helmet would work the same headers out again for each request.
const PROTECTIONS = {
  'content-security-policy': POLICY,
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  // Under `no-referrer`, browsers send `Origin: null` with our own forms.
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
};

// Negotiating a header with thousands of entries takes tens of milliseconds, and a browser names a handful.
const NEGOTIATED = ['accept', 'accept-language', 'accept-encoding'];
const LONGEST_NEGOTIATED = 500;

/** The headers that every reply has. */
export function protectionsOf({ PUBLIC_URL, HSTS_SUBDOMAINS }: Config): Record<string, string> {
  if (!PUBLIC_URL.startsWith('https:')) return PROTECTIONS;
  const hsts = `max-age=31536000${HSTS_SUBDOMAINS ? '; includeSubDomains' : ''}`;
  return { ...PROTECTIONS, 'strict-transport-security': hsts };
}

export function addHeaders(app: FastifyInstance): void {
  const protections = protectionsOf(app.services.config);

  app.addHook('onRequest', ({ headers }, _reply, done) => {
    for (const name of NEGOTIATED)
      headers[name] &&= String(headers[name]).slice(0, LONGEST_NEGOTIATED);
    done();
  });

  app.addHook('onSend', (request, reply, payload, done) => {
    const ownPolicy = reply.getHeader('content-security-policy');
    reply.headers(protections);
    // A browser applies both, so a route's own policy can only forbid more.
    if (ownPolicy) reply.header('content-security-policy', `${ownPolicy}, ${POLICY}`);
    if (request.routeOptions.config.staticFile) {
      return reply.statusCode === 304 ? done(null, noBody()) : done();
    }
    const vary = reply.getHeader('vary');
    reply.header('vary', `${vary ? `${vary}, ` : ''}Accept, Accept-Language`);
    reply.header('content-language', languageOf(request));
    reply.header('x-request-id', request.id);
    const ownCaching = reply.getHeader('cache-control');
    const isForAnyone = !request.auth && isSafeMethod(request.method);
    if (!ownCaching) reply.header('cache-control', isForAnyone ? 'private, no-cache' : 'no-store');
    // API clients use ETags even under the default `no-store`. A route that sets it itself needs none.
    if (typeof payload !== 'string' || ownCaching === 'no-store') return done();

    // Encoded once here. Otherwise the length, the hash and the socket would each encode it.
    const bytes = Buffer.from(payload);
    if (!isUnchanged(request, reply, bytes)) return done(null, bytes);
    reply.code(304);
    done(null, noBody());
  });
}

// For anything but a stream Fastify states a length of 0, which a cache would copy to what it keeps.
function noBody(): Readable {
  return Readable.from([]);
}
