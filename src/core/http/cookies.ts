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
    path: '/',
    httpOnly: true,
    sameSite: 'lax',
    secure: isHttps(reply.request),
    expires,
  });
}

export function clearCookie(reply: FastifyReply, name: string): void {
  writeCookie(reply, name, '', { expires: new Date(0) });
}

// Browsers let no subdomain or plain-HTTP page overwrite a cookie whose name has this prefix.
function fullName(request: FastifyRequest, name: string): string {
  return `${isHttps(request) ? '__Host-' : ''}${PROJECT_NAME}_${name}`;
}

function isHttps(request: FastifyRequest): boolean {
  return request.server.services.config.PUBLIC_URL.startsWith('https:');
}
