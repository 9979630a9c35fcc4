import type { FastifyReply, FastifyRequest } from 'fastify';
import { PROJECT_NAME } from '../project.ts';

export function readCookie(request: FastifyRequest, name: string): string | undefined {
  return request.cookies?.[fullName(request, name)];
}

export function writeCookie(
  reply: FastifyReply,
  name: string,
  value: string,
  { expires }: { expires?: Date } = {},
): void {
  reply.setCookie(fullName(reply.request, name), value, {
    path: reply.server.services.config.basePath || '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: isHttps(reply.request),
    expires,
  });
}

export function clearCookie(reply: FastifyReply, name: string): void {
  writeCookie(reply, name, '', { expires: new Date(0) });
}

// Browsers let no plain-HTTP page overwrite a cookie with either prefix, and no subdomain one with
// `__Host-`. That one is only for a cookie of the whole host.
function fullName(request: FastifyRequest, name: string): string {
  const { basePath, origin } = request.server.services.config;
  const prefix = basePath ? '__Secure-' : '__Host-';
  // Browsers share cookies between the ports of a host, so two apps there need two names.
  const port = /:(\d+)$/.exec(origin)?.[1] ?? '';
  return `${isHttps(request) ? prefix : ''}${PROJECT_NAME}${port}_${name}`;
}

function isHttps(request: FastifyRequest): boolean {
  return request.server.services.config.PUBLIC_URL.startsWith('https:');
}
