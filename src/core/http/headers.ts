import fastifyHelmet from '@fastify/helmet';
import type { FastifyInstance } from 'fastify';
import { languageOf } from '../i18n.ts';
import { isUnchanged } from './etag.ts';

export async function addHeaders(app: FastifyInstance): Promise<void> {
  await app.register(fastifyHelmet, {
    contentSecurityPolicy: {
      useDefaults: false,
      directives: {
        'default-src': ["'self'"],
        'script-src': ["'self'"],
        'img-src': ["'self'", 'data:'],
        'object-src': ["'none'"],
        'base-uri': ["'none'"],
        'form-action': ["'self'"],
        'frame-ancestors': ["'none'"],
      },
    },
    // Under `no-referrer`, browsers send `Origin: null` with our own forms.
    referrerPolicy: { policy: 'same-origin' },
    xFrameOptions: { action: 'deny' },
    strictTransportSecurity: app.services.config.PUBLIC_URL.startsWith('https:'),
  });

  app.addHook('onSend', (request, reply, payload, done) => {
    if (request.routeOptions.config.staticFile) return done();
    reply.header('x-request-id', request.id);
    reply.header('content-language', languageOf(request));
    reply.header(
      'vary',
      [reply.getHeader('vary') ?? [], 'Accept, Accept-Language'].flat().join(', '),
    );
    if (!reply.hasHeader('cache-control')) reply.header('cache-control', 'private, no-cache');
    if (typeof payload !== 'string' || !isUnchanged(request, reply, payload)) return done();
    reply.code(304);
    done(null, '');
  });
}
