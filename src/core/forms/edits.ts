// Optimistic locking. The API compares whole records by their ETags, and a form each of its fields.
import { hash } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { etagOf, listsEtag } from '../http/etag.ts';
import { Problem } from '../http/problem.ts';

type Values = Record<string, unknown>;

/** For each field, checksums of what the form showed and of what the record held. */
const Version = z.record(z.string(), z.tuple([z.string(), z.string()]));
type Version = z.output<typeof Version>;

/** The validated body of each request, into which `requireCurrent` merges what others have saved. */
export const validBodies = new WeakMap<FastifyRequest, Values>();

/** As a form would send it, so that a value which is only shown and sent back compares as equal. */
function asSent(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return value.length ? value.map(asSent) : '';
  if (!(value instanceof Object))
    return value === false ? '' : String(value ?? '').replace(/\r\n?/g, '\n');
  const names = Object.keys(value).sort();
  return names.map((name) => [name, asSent(Reflect.get(value, name))]);
}

const checksum = (value: unknown): string =>
  hash('sha1', JSON.stringify(asSent(value)), 'base64url').slice(0, 10);

const encode = (version: Version): string =>
  Buffer.from(JSON.stringify(version)).toString('base64url');

function decode(text: string): Version | undefined {
  try {
    return Version.parse(JSON.parse(Buffer.from(text, 'base64url').toString()));
  } catch {
    return undefined;
  }
}

/** A form filled in from a record. `overrides` are the fields that it shows in another way. */
export function editForm(record: object, overrides: Values = {}): Values {
  const values: Values = { ...record, ...overrides };
  const fields = Object.entries(record).map(([name, stored]) => [
    name,
    [checksum(values[name]), checksum(stored)],
  ]);
  return { values: { ...values, _version: encode(Object.fromEntries(fields)) } };
}

/** Whether a form from `editForm` has sent this field as it was shown. */
export function isUntouched({ body }: FastifyRequest, field: string): boolean {
  const sent: Values = Object(body);
  return decode(String(sent._version))?.[field]?.[0] === checksum(sent[field]);
}

/**
 * Answers 412 when `If-Match` is of an older state of the record. A form from `editForm` is merged:
 * in the handler's `body`, a field that only someone else has changed gets their value, and the 412
 * is for a field that both have changed.
 */
export function requireCurrent(request: FastifyRequest, record: object): void {
  const sent: Values = Object(request.body);
  const seen = request.headers['if-match'] ?? sent._version;
  if (typeof seen !== 'string' || listsEtag(seen, etagOf(record))) return;
  const version = decode(seen);
  const body = validBodies.get(request);
  if (!version || !body)
    throw new Problem(412, 'core.stale', { form: { values: { _version: etagOf(record) } } });

  const [conflicts, refreshed]: [Values, Values] = [{}, {}];
  for (const [field, stored] of Object.entries(record)) {
    const [shown, before] = version[field] ?? [];
    const now = checksum(stored);
    if (!shown || before === now || !(field in body)) continue;
    const typed = checksum(body[field]);
    if (checksum(sent[field]) === shown || typed === before) {
      body[field] = stored;
      // If the form is shown again, it can have their value, unless it shows that in another way.
      if (shown !== before) continue;
      refreshed[field] = stored;
    } else if (typed !== now) conflicts[field] = stored;
    // The user will have seen this value, so their next save may replace it.
    version[field] = [shown === before ? now : shown, now];
  }
  const faults = Object.keys(conflicts).map((field) => ({ field, key: 'core.changed_meanwhile' }));
  if (faults.length === 0) return;
  const values = { ...refreshed, _version: encode(version) };
  throw new Problem(412, 'core.stale', { faults, form: { values, conflicts } });
}
