import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { Busboy } from '@fastify/busboy';
import type { FastifyRequest } from 'fastify';
import { MAX_VALUES } from '../../lib/formats/json-size.ts';
import { callerLeft } from '../http/caller.ts';
import { invalidField, Problem } from '../http/problem.ts';
import { MAX_UPLOAD_BYTES, openScratchFile, pacedBody, type Upload } from '../http/upload.ts';

export const FORM_TYPE = /^application\/x-www-form-urlencoded/i;
const MULTIPART = /^multipart\/form-data.*boundary=/i;
/** Room for the longest note, percent-encoded. */
export const MAX_BODY_BYTES = 2 * 1024 * 1024;
const MAX_FILES = 10;

/** A button of this name shows its form again, unsaved. So does text in an input `_redisplay:NAME`. */
export const REDISPLAY = '_redisplay';

export function tooManyValues(field: string | null, count: number): Problem {
  return invalidField(field, 'core.invalid.too_many_values', { count });
}

export function parseForm(text: string, maxValues: number): Record<string, unknown> {
  if (text.split('&', maxValues + 1).length > maxValues) throw tooManyValues(null, maxValues);
  return fieldsOf([...new URLSearchParams(text)]);
}

/**
 * A repeated name becomes a list, and `emails.0.value` a list of rows without the empty ones. The
 * value of a `_redisplay` button may name a row to leave out, as `emails.0`.
 */
function fieldsOf(all: [string, string][]): Record<string, unknown> {
  const removed = all.find(([name]) => name === REDISPLAY)?.[1];
  const kept = removed ? all.filter(([name]) => !name.startsWith(`${removed}.`)) : all;
  const fields = Map.groupBy(kept, ([name]) => name.replace(/\.\d+\..+/s, ''));
  return Object.fromEntries(
    fields.entries().map(([field, pairs]) => {
      if (pairs.some(([name]) => name !== field)) return [field, rowsOf(field, pairs)];
      const values = pairs.map(([, value]) => value);
      return [field, values.length === 1 ? values[0] : values];
    }),
  );
}

function rowsOf(field: string, pairs: [string, string][]): object[] {
  const cells = pairs.map(([name, value]) => {
    const [row, column] = name.slice(field.length + 1).split('.');
    return { row, column, value };
  });
  return [...Map.groupBy(cells, ({ row }) => row).values()]
    .filter((row) => row.some(({ value }) => value.trim()))
    .map((row) => Object.fromEntries(row.map(({ column, value }) => [column, value])));
}

export function hasUnreadForm({ body, headers, raw }: FastifyRequest): boolean {
  const type = headers['content-type'] ?? '';
  const isForm = FORM_TYPE.test(type) || MULTIPART.test(type);
  return isForm && body === undefined && raw.readableFlowing === null && !raw.readableDidRead;
}

/**
 * Reads a form that no parser has read into `request.body`, and its files into `request.uploads`,
 * until `scratch` is disposed of. With no `scratch`, or at a file that is too large, it stops at the file.
 */
export async function readForm(request: FastifyRequest, scratch?: AsyncDisposableStack) {
  const pairs: [string, string][] = [];
  const uploads = new Map<string, Upload>();
  const saving: Promise<void>[] = [];
  const { promise: ended, resolve: end, reject: fail } = Promise.withResolvers<void>();
  const maxBytes =
    request.routeOptions.config.maxUploadBytes?.(request.server.services) ?? MAX_UPLOAD_BYTES;
  let length = 0;

  async function save(field: string, bytes: Readable, name: string, type: string): Promise<void> {
    if (!scratch || saving.length >= MAX_FILES) return end();
    const file = scratch.use(await openScratchFile());
    const hash = createHash('sha256');
    let size = 0;
    for await (const chunk of bytes) {
      size += chunk.length;
      if (size > maxBytes) break;
      hash.update(chunk);
      await file.appendFile(chunk);
    }
    uploads.set(field, { name, type, size, sha256: hash.digest('hex'), bytes: () => file });
    if (size > maxBytes) end();
  }

  const form = new Busboy({
    headers: { 'content-type': request.headers['content-type'] ?? '' },
    limits: { fieldSize: MAX_BODY_BYTES + 1, fieldNameSize: 200 },
    isPartAFile: (field, _type, name) => name !== undefined || field === 'file',
  });
  form.on('field', (name, value) => {
    length += name.length + value.length;
    if (length > MAX_BODY_BYTES) fail(new Problem(413, 'core.too_large'));
    else if (pairs.push([name, value]) > MAX_VALUES) fail(tooManyValues(null, MAX_VALUES));
  });
  form.on('file', (field, bytes, name = '', _encoding, type) => {
    const saved = save(field, bytes.on('error', failBadly), name, type);
    saving.push(saved.catch(fail));
  });
  function failBadly(): void {
    fail(callerLeft());
  }
  form.on('error', failBadly).on('finish', () => Promise.all(saving).then(() => end()));

  const source = pacedBody(request.raw);
  source.on('error', failBadly).pipe(form);
  // A browser shows the reply only when it has sent everything.
  await ended.finally(() => source.unpipe(form).resume());
  Object.assign(request, { body: fieldsOf(pairs), uploads });
}
