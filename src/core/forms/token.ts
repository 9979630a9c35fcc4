// Each form that posts gets a hidden `_form`, which says which rendering of a page it came from.
import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';
import type { FastifyRequest } from 'fastify';

export interface FormToken {
  /** Random, and known only to the browser that was sent the page. */
  secret: string;
  /** Whom the page was shown to. Empty for a visitor. */
  userId: string;
  /** The inputs whose values must never be kept or shown again. */
  passwords: string[];
}

// Users' text cannot match these, as its brackets and quotes are escaped.
const POSTING_FORM = /<form\b[^>]*\bmethod=["']?post\b[^>]*>/gi;
const PASSWORD_INPUT = /<input\b[^>]*=["'](?:password|one-time-code)["'][^>]*>/g;

function signatureOf({ server }: FastifyRequest, text: string): string {
  return createHmac('sha256', server.services.config.JWT_SECRET)
    .update(`form ${text}`)
    .digest('base64url');
}

export function withFormTokens(request: FastifyRequest, html: string): string {
  const mayHaveOne = html.includes('password') || html.includes('one-time-code');
  const inputs = mayHaveOne ? (html.match(PASSWORD_INPUT) ?? []) : [];
  const names = inputs.flatMap((input) => /\bname=["']([^"']*)/.exec(input)?.[1] ?? []);
  const text = [randomUUID(), request.auth?.user.id ?? '', ...names].join(' ');
  const token = `${Buffer.from(text).toString('base64url')}.${signatureOf(request, text)}`;
  return html.replace(POSTING_FORM, `$&<input type="hidden" name="_form" value="${token}">`);
}

/** Null for a request that came from no page of this app. */
export function formTokenOf(request: FastifyRequest): FormToken | null {
  const { _form: token } = Object(request.body);
  if (typeof token !== 'string') return null;
  const [encoded = '', signature = ''] = token.split('.');
  const text = Buffer.from(encoded, 'base64url').toString();
  const [given, right] = [Buffer.from(signature), Buffer.from(signatureOf(request, text))];
  if (given.length !== right.length || !timingSafeEqual(given, right)) return null;
  const [secret = '', userId = '', ...passwords] = text.split(' ');
  return { secret, userId, passwords };
}

/** What a form held, without its passwords. */
export function typedIn(
  request: FastifyRequest,
  { passwords }: FormToken,
): Record<string, unknown> {
  const entries = Object.entries(Object(request.body));
  return Object.fromEntries(
    entries.filter(([name]) => name !== '_form' && !passwords.includes(name)),
  );
}
