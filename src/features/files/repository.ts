import { z } from 'zod';
import { type Database, lockUntilCommit, Problem } from '../../core/index.ts';
import { snakeCase } from '../../core/platform.ts';
import { type FileField, StoredFile } from './schema.ts';

/** One field of one record. */
export interface Place extends Pick<FileField, 'collection' | 'field'> {
  ownerId: string;
  recordId: string;
}

/** What the record's `updated_at` becomes. */
type Time = 'now()' | 'updated_at';

const AT_PLACE = 'record_id = :recordId and collection = :table and field = :column';
const Owned = z.object({ ownerId: z.string() });
const Usage = z.object({ used: z.number(), here: z.number() });

function inSql({ collection, field, ...ids }: Place) {
  return { ...ids, table: collection.replaceAll('-', '_'), column: snakeCase(field) };
}

export function findFile(db: Database, place: Place): Promise<StoredFile | null> {
  return db.query.single(StoredFile, `select * from stored_files where ${AT_PLACE}`, inSql(place));
}

export async function ownerOf(
  db: Database,
  collection: string,
  id: string,
): Promise<string | undefined> {
  const sql = `select owner_id from "${collection.replaceAll('-', '_')}" where id = :id`;
  return (await db.query.single(Owned, sql, { id }))?.ownerId;
}

/** Empty where there is no file. */
export async function checksumAt(db: Database, recordId: string, field: string): Promise<string> {
  const sql = 'select * from stored_files where record_id = :recordId and field = :column';
  const file = await db.query.first(StoredFile, sql, { recordId, column: snakeCase(field) });
  return file?.sha256 ?? '';
}

/** The bytes of all of the owner's files, and of the one at that place. */
export async function usageOf(db: Database, place: Place): Promise<z.output<typeof Usage>> {
  const sql = `select
    (select coalesce(sum(size), 0) from stored_files where owner_id = :ownerId) as used,
    (select coalesce(sum(size), 0) from stored_files where ${AT_PLACE}) as here`;
  return Usage.parse(await db.query.single(Usage, sql, inSql(place)));
}

export async function usedBy(db: Database, ownerId: string): Promise<number> {
  const sql = 'select coalesce(sum(size), 0) as used from stored_files where owner_id = :ownerId';
  return (await db.query.single(Usage.pick({ used: true }), sql, { ownerId }))?.used ?? 0;
}

export function lockQuota(db: Database, ownerId: string): Promise<void> {
  return lockUntilCommit(db, `files ${ownerId}`);
}

/** Runs in a transaction. Puts a file that has been stored in the place of the one that was there. */
export function keepFile(db: Database, place: Place, file: StoredFile): Promise<void> {
  return placeFile(db, place, file, 'now()');
}

/** An import sets its records' times itself. */
export function keepImportedFile(db: Database, place: Place, file: StoredFile): Promise<void> {
  return placeFile(db, place, file, 'updated_at');
}

async function placeFile(db: Database, place: Place, file: StoredFile, time: Time): Promise<void> {
  await describe(db, place, null, time);
  const sql = `update stored_files
    set state = 'kept', owner_id = :ownerId, record_id = :recordId, collection = :table, field = :column
    where id = :id and state = 'arriving'`;
  // It was silent for so long that it counted as dead.
  if (!(await db.query.execute(sql, { ...inSql(place), id: file.id })))
    throw new Problem(409, 'core.conflict');
  const { name, type, size } = file;
  const url = `/api/${place.collection}/${place.recordId}/${place.field}`;
  await describe(db, place, { name, type, size, url }, time);
}

export async function removeFile(db: Database, place: Place): Promise<void> {
  await describe(db, place, null, 'now()');
}

// At null, the column's trigger drops the file.
function describe(
  db: Database,
  place: Place,
  description: object | null,
  time: Time,
): Promise<number> {
  const { table, column, ...ids } = inSql(place);
  const sql = `update "${table}" set "${column}" = :description, updated_at = ${time}
    where id = :recordId and "${column}" is distinct from :description`;
  return db.query.execute(sql, { ...ids, description });
}
