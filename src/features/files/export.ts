import { z } from 'zod';
import type { Services } from '../../core/index.ts';
import { everyRow } from '../../core/index.ts';
import { findFile, type Place } from './repository.ts';
import { StoredFile } from './schema.ts';
import { storeAt } from './stores/buckets.ts';

const Exported = StoredFile.extend({
  collection: z.string(),
  recordId: z.string(),
  field: z.string(),
});

/** Each file with its bytes, as pieces of JSON text. */
export async function* allFiles(services: Services, ownerId: string): AsyncGenerator<object> {
  const sql = 'select * from stored_files where owner_id = :ownerId';
  // One at a time, since a file that was listed long before its turn may be gone by then.
  const paging = { orderBy: ['id'], limit: 1 };
  for await (const file of everyRow(services.db, Exported, sql, { ownerId }, paging)) {
    const { id, bucket, ...facts } = file;
    yield withBase64(services, file, facts);
  }
}

/** A record as pieces of JSON text, in which its file also has its bytes, as `base64`. */
export async function* recordWithFile(
  services: Services,
  place: Place,
  record: Record<string, unknown>,
): AsyncGenerator<string> {
  const { [place.field]: described, ...rest } = record;
  const file = await findFile(services.db, place);
  yield `${JSON.stringify(rest).slice(0, -1)},${JSON.stringify(place.field)}:`;
  if (!file) yield 'null';
  else {
    const { name, type, size } = file;
    yield* withBase64(services, file, { ...Object(described), name, type, size });
  }
  yield '}';
}

async function* withBase64(
  services: Services,
  { id, bucket, size }: StoredFile,
  facts: object,
): AsyncGenerator<string> {
  const store = await storeAt(services, bucket);
  yield `${JSON.stringify(facts).slice(0, -1)},"base64":"`;
  // Base64 takes three bytes at a time, so what is left over goes before the next chunk.
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of store.read(id, { start: 0, end: size })) {
    const bytes = Buffer.concat([rest, chunk]);
    const whole = bytes.length - (bytes.length % 3);
    yield bytes.toString('base64', 0, whole);
    rest = bytes.subarray(whole);
  }
  yield `${rest.toString('base64')}"}`;
}
