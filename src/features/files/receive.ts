import { createHash } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import type { FastifyRequest } from 'fastify';
import { invalidField, validate } from '../../core/index.ts';
import { receiveUpload } from '../../core/platform.ts';
import { noteSpent } from './garbage.ts';
import { SIGNATURE_BYTES, typeOf } from './media-types.ts';
import { cleanName, fromMultipart } from './names.ts';
import { type FileFacts, UploadQuery } from './schema.ts';

/** Reads the upload into `file`. Its name is empty if the sender gave none. */
export async function receive(
  request: FastifyRequest,
  file: FileHandle,
  checkSize: (bytes: number) => void,
  input: string,
): Promise<FileFacts> {
  const query = validate(UploadQuery, request.query);
  const hash = createHash('sha256');
  const declared = await receiveUpload(
    request,
    {
      checkSize,
      write(chunk) {
        hash.update(chunk);
        noteSpent(chunk);
        return file.appendFile(chunk);
      },
    },
    input,
  );
  const { size } = await file.stat();
  // That is how a browser sends a file input that was left empty.
  if (declared.name === '' && size === 0) throw invalidField('file', 'files.none_chosen');

  const given = query.name || fromMultipart(declared.name ?? '');
  const { name = '' } = validate(UploadQuery, { name: cleanName(given) });
  const { buffer } = await file.read(Buffer.alloc(SIGNATURE_BYTES), { position: 0 });
  return { name, type: typeOf(buffer, declared.type), size, sha256: hash.digest('hex') };
}
