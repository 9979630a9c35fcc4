import { Problem } from '../../core/index.ts';
import { codeOf, messageOf } from '../../core/platform.ts';
import type { Connection } from './connection.ts';

export const UNTRUSTED = 'oidc.untrusted_answer';

// The library's codes for a reply that is late, or is no answer of the protocol at all.
const NO_ANSWER = /^OAUTH_(TIMEOUT|PARSE_ERROR|RESPONSE_IS_NOT_(JSON|CONFORM))$/;

export const untrusted = (cause: unknown): Problem => new Problem(400, UNTRUSTED, { cause });

export const unavailable = (cause: unknown): Problem =>
  new Problem(503, 'oidc.provider_unavailable', { cause, retryAfter: 30 });

export function problemOf(error: unknown, { client }: Connection): Problem {
  if (error instanceof Problem) return error;
  if (
    error instanceof client.AuthorizationResponseError ||
    error instanceof client.ResponseBodyError
  ) {
    if (error.error === 'access_denied') return new Problem(403, 'oidc.denied');
    const cause = new Error(`the provider answered ${error.error.slice(0, 60)}`);
    return error.error === 'invalid_grant' ? untrusted(cause) : unavailable(cause);
  }
  const isWrong = error instanceof client.ClientError && !NO_ANSWER.test(codeOf(error) ?? '');
  return isWrong ? untrusted(error) : unavailable(error);
}

/** For the log. Deeper causes, and those that are no errors, hold whole replies with their tokens. */
export function reasonOf(error: unknown): string {
  const cause = error instanceof Error && error.cause instanceof Error ? [error.cause] : [];
  const reason = [error, ...cause].map(messageOf).join(': ');
  // `fetch` quotes a header that it refuses.
  return reason.replace(/Bearer .*/s, 'Bearer …');
}
