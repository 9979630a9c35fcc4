import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Busboy } from '@fastify/busboy';
import type { FastifyRequest } from 'fastify';
import { checkAccessAgain } from '../auth/access.ts';
import { invalidField, Problem } from '../http/problem.ts';

const MAX_UPLOAD_BYTES = 50 * 1024 * 1024;
const MULTIPART_ALLOWANCE = 64 * 1024;

/**
 * Saves the raw body, or the multipart field `file`, to a temporary file for `work`. A slow
 * sender therefore holds no database connection, and a large file no memory.
 */
export async function withUpload<T>(
  request: FastifyRequest,
  work: (path: string) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'upload-'));
  try {
    const path = join(folder, 'file');
    await receive(request, path);
    await checkAccessAgain(request);
    return await work(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function receive({ raw, headers }: FastifyRequest, path: string): Promise<void> {
  const type = headers['content-type'] ?? '';
  const isMultipart = /^multipart\/form-data.*boundary=/i.test(type);
  const limit = MAX_UPLOAD_BYTES + (isMultipart ? MULTIPART_ALLOWANCE : 0);
  if (Number(headers['content-length']) > limit) throw tooLarge();

  // A pipeline destroys its source on failure, and the connection is still needed for the reply.
  const body = raw.pipe(new PassThrough());
  raw.on('error', (error) => body.destroy(error));
  try {
    if (isMultipart) await saveField(atMost(limit, body), type, path);
    else await save(body, path);
  } catch (error) {
    // A browser shows the reply only when it has sent everything.
    raw.unpipe(body).resume();
    const isDiskError = error instanceof Error && 'syscall' in error;
    throw error instanceof Problem || isDiskError ? error : new Problem(400, 'core.bad_request');
  }
}

async function saveField(body: AsyncIterable<Buffer>, type: string, path: string): Promise<void> {
  const form = new Busboy({ headers: { 'content-type': type }, isPartAFile: () => true });
  let saved: Promise<void> | undefined;
  form.on('file', (name, file) => {
    if (name !== 'file' || saved) return file.on('error', () => {}).resume();
    saved = save(file, path);
    return saved.catch((error: Error) => form.destroy(error));
  });
  await pipeline(body, form);
  if (!saved) throw invalidField('file', 'core.invalid.required');
  await saved;
}

function save(file: Readable, path: string): Promise<void> {
  return pipeline(atMost(MAX_UPLOAD_BYTES, file), createWriteStream(path));
}

async function* atMost(limit: number, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) throw tooLarge();
    yield chunk;
  }
}

function tooLarge(): Problem {
  return new Problem(413, 'core.import.file_too_large');
}
