import type { FastifyReply } from 'fastify';
import { clearCookie, readCookie, writeCookie } from '../http/cookies.ts';
import type { PublicContext } from '../http/route.ts';
import { hasText, type Values } from '../i18n.ts';

// The cookie holds a key and a count but no text, so a forged one can say nothing of its own.
export function setFlash(reply: FastifyReply, key: string, values?: Values): void {
  writeCookie(reply, 'flash', `${key}:${values?.count ?? 1}`);
}

export function takeFlash({ request, reply, t }: PublicContext): string | null {
  const cookie = readCookie(request, 'flash');
  // A script that refreshes part of a page would swallow the message of another tab.
  if (!cookie || request.headers['x-background']) return null;
  clearCookie(reply, 'flash');
  const [key = '', count] = cookie.split(':');
  const values = { count: Number(count) || 0 };
  return hasText(key, values) ? t(key, values) : null;
}
