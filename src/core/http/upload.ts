import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextRound } from 'node:timers/promises';
import { Busboy } from '@fastify/busboy';
import type { FastifyRequest } from 'fastify';
import { checkAccessAgain } from '../auth/access.ts';
import { callerLeft } from './caller.ts';
import { invalidField, Problem } from './problem.ts';

export const MAX_UPLOAD_BYTES = 50 * 1024 * 1024;
const MULTIPART_ALLOWANCE = 64 * 1024;

interface Receiver {
  /** Throws to refuse a file that is known to have at least so many bytes. */
  checkSize(bytes: number): void;
  write(chunk: Buffer): Promise<void>;
}

/** What the sender says of their file. Only a multipart field can have a name. */
export interface Declared {
  name?: string;
  type: string;
  /** A form's field of that name. */
  charset?: string;
}

/** A file of a page's form, which has been read before the handler runs. */
export interface Upload extends Declared {
  size: number;
  sha256: string;
  bytes(): FileHandle;
}

declare module 'fastify' {
  interface FastifyRequest {
    /** By the names of their inputs. */
    uploads: Map<string, Upload> | null;
  }
}

/** A temporary file that has no name, so that not even a killed process leaves it behind. */
export async function openScratchFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `file-${randomUUID()}`);
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}

/** Hands the raw body, or the multipart field `file`, to `receiver`, and then checks access again. */
export async function receiveUpload(
  request: FastifyRequest,
  receiver: Receiver,
  input = 'file',
): Promise<Declared> {
  const { raw, headers, uploads } = request;
  if (uploads) {
    const upload = uploads.get(input);
    if (!upload) throw invalidField(input, 'core.invalid.required');
    receiver.checkSize(upload.size);
    await save(upload.bytes().createReadStream({ start: 0, autoClose: false }), receiver);
    return { name: upload.name, type: upload.type, charset: Object(request.body).charset };
  }
  const type = headers['content-type'] ?? '';
  const isMultipart = /^multipart\/form-data.*boundary=/i.test(type);
  const checkBody = (bytes: number) =>
    receiver.checkSize(bytes - (isMultipart ? MULTIPART_ALLOWANCE : 0));
  if (headers['content-length']) checkBody(Number(headers['content-length']));
  // A destroyed stream sends no further event, so the pipe below would wait for ever.
  if (raw.destroyed) throw callerLeft();

  // A pipeline destroys its source on failure, and the connection is still needed for the reply.
  const body = raw.pipe(new PassThrough());
  raw.on('error', (error) => body.destroy(error));
  const saved = isMultipart
    ? saveField(measured(body, checkBody), type, receiver)
    : save(body, receiver).then(() => ({ type }));
  const declared = await saved.catch((error: unknown) => {
    // A browser shows the reply only when it has sent everything.
    pacedBody(raw.unpipe(body)).resume();
    const isDiskError = error instanceof Error && 'syscall' in error;
    throw error instanceof Problem || isDiskError ? error : new Problem(400, 'core.bad_request');
  });
  await checkAccessAgain(request);
  return declared;
}

/**
 * A request's body, one chunk in each round of the event loop. Left to itself, Node reads 2 MB from
 * one sender before it turns to anyone else.
 */
export function pacedBody(body: Readable): Readable {
  async function* chunks(): AsyncGenerator<Buffer> {
    for await (const chunk of body.iterator({ destroyOnReturn: false })) {
      yield chunk;
      await nextRound();
    }
  }
  // A sender may hang up after their body was refused, when nobody is listening any more.
  return Readable.from(chunks(), { objectMode: false }).on('error', () => {});
}

async function saveField(
  body: AsyncIterable<Buffer>,
  type: string,
  receiver: Receiver,
): Promise<Declared> {
  const form = new Busboy({ headers: { 'content-type': type }, isPartAFile: () => true });
  let saved: Promise<Declared> | undefined;
  let charset = '';
  form.on('file', (field, file, name, _encoding, type) => {
    if (field === 'charset')
      file.on('data', (chunk: Buffer) => {
        charset = (charset + chunk.toString('latin1', 0, 40)).slice(0, 40);
      });
    if (field !== 'file' || saved) return file.on('error', () => {}).resume();
    saved = save(file, receiver).then(() => ({ name: name ?? '', type }));
    return saved.catch((error: Error) => form.destroy(error));
  });
  await pipeline(body, form);
  if (!saved) throw invalidField('file', 'core.invalid.required');
  return { ...(await saved), charset };
}

async function save(file: AsyncIterable<Buffer>, { checkSize, write }: Receiver): Promise<void> {
  for await (const chunk of measured(file, checkSize)) await write(chunk);
}

async function* measured(
  chunks: AsyncIterable<Buffer>,
  checkSize: Receiver['checkSize'],
): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    checkSize(size);
    yield chunk;
  }
}
