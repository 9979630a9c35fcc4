// An import from a page is kept in Postgres, with its file, so that any instance can show it or run it.
import { randomUUIDv7 } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { z } from 'zod';
import { type Context, type Database, everyRow, instant, Problem } from '../../core/index.ts';
import { openScratchFile } from '../../core/platform.ts';
import { ImportReport } from './report.ts';

const CHUNK_BYTES = 1024 * 1024;
/** Of one user, in each of the states that hold a file. */
const MAX_WAITING = 3;

export const StoredOptions = z.object({
  charset: z.string().optional(),
  sheet: z.string().optional(),
  map: z.array(z.string()).optional(),
  decimal: z.enum(['comma', 'point']).optional(),
  dates: z.enum(['dmy', 'mdy']).optional(),
  update: z.boolean().optional(),
});

const StoredOutcome = z.object({
  report: ImportReport.optional(),
  preview: z
    .object({ headers: z.array(z.string()), rows: z.array(z.array(z.string())) })
    .optional(),
  open: z.array(z.string()).default([]),
  sheets: z.array(z.string()).default([]),
  /** The extension of the file of refused records. */
  refusedAs: z.string().optional(),
  /** Why it has failed. */
  reason: z.string().optional(),
});
export type StoredOutcome = z.input<typeof StoredOutcome>;

export const Run = z.object({
  id: z.string(),
  collection: z.string(),
  fileName: z.string(),
  state: z.enum(['preview', 'queued', 'done', 'failed']),
  options: StoredOptions,
  outcome: StoredOutcome,
  recordsRead: z.int(),
  recordsTotal: z.int(),
  createdAt: instant,
});
export type Run = z.output<typeof Run>;

const Chunk = z.object({ bytes: z.instanceof(Buffer) });
const OWN =
  'from import_runs where owner_id = :ownerId and user_id = :userId and collection = :collection';

const own = ({ owner, user }: Context, collection: string) => ({
  ownerId: owner.id,
  userId: user.id,
  collection,
});

/** Only whoever has uploaded a file sees what is in it. */
export function findOwnRun(context: Context, collection: string, id: string): Promise<Run | null> {
  return context.db.query.single(Run, `select * ${OWN} and id = :id`, {
    ...own(context, collection),
    id,
  });
}

export function findRun({ query }: Database, id: string): Promise<Run | null> {
  return query.single(Run, 'select * from import_runs where id = :id', { id });
}

export function recentRuns(context: Context, collection: string) {
  const sql = `select id, file_name, state, created_at ${OWN} order by created_at desc limit 5`;
  return context.db.query.list(
    Run.pick({ id: true, fileName: true, state: true, createdAt: true }),
    sql,
    own(context, collection),
  );
}

/** In a transaction. It takes the place of the user's oldest previews. Returns its id. */
export async function addRun(
  context: Context,
  collection: string,
  run: Pick<Run, 'fileName' | 'options'>,
  outcome: StoredOutcome,
  upload: FileHandle,
): Promise<string> {
  const { query } = context.db;
  const values = { ...own(context, collection), ...run, id: randomUUIDv7(), outcome };
  await query.execute(
    `delete from import_runs where id in (select id from import_runs
       where user_id = :userId and state = 'preview' order by created_at desc offset ${MAX_WAITING - 1})`,
    values,
    { slow: true },
  );
  await query.execute(
    `insert into import_runs (id, owner_id, user_id, collection, file_name, state, options, outcome)
     values (:id, :ownerId, :userId, :collection, :fileName, 'preview', :options, :outcome)`,
    values,
  );
  await keepBytes(
    context.db,
    values.id,
    'upload',
    upload.createReadStream({ start: 0, autoClose: false, highWaterMark: CHUNK_BYTES }),
  );
  return values.id;
}

/** Moves a run on, if it is still in the state `from`. One that has ended needs its upload no more. */
export async function advance(
  db: Database,
  id: string,
  from: Run['state'],
  to: Pick<Run, 'state'> & { outcome: StoredOutcome; options?: Run['options'] },
): Promise<boolean> {
  const sql = `update import_runs set state = :state, outcome = :outcome, options = coalesce(:options, options)
    where id = :id and state = :from`;
  const hasMoved = (await db.query.execute(sql, { id, from, options: null, ...to })) > 0;
  if (hasMoved && (to.state === 'done' || to.state === 'failed'))
    await db.query.execute(
      `delete from import_chunks where import_id = :id and file = 'upload'`,
      { id },
      { slow: true },
    );
  return hasMoved;
}

export async function requireRoomInQueue({ db, user }: Context): Promise<void> {
  const sql = `select from import_runs where user_id = :id and state = 'queued'`;
  if ((await db.query.count(sql, user)) >= MAX_WAITING)
    throw new Problem(429, 'core.too_much_at_once');
}

export async function keepBytes(
  db: Database,
  id: string,
  file: 'upload' | 'refused',
  chunks: AsyncIterable<Buffer> | Buffer[],
): Promise<void> {
  let position = 0;
  for await (const bytes of chunks)
    await db.query.execute('insert into import_chunks values (:id, :file, :position, :bytes)', {
      id,
      file,
      position: position++,
      bytes,
    });
}

export async function* bytesOf(
  db: Database,
  id: string,
  file: 'upload' | 'refused',
): AsyncGenerator<Buffer> {
  const sql = 'select position, bytes from import_chunks where import_id = :id and file = :file';
  for await (const { bytes } of everyRow(
    db,
    Chunk,
    sql,
    { id, file },
    { orderBy: ['position'], limit: 1 },
  ))
    yield bytes;
}

/** The upload, in a temporary file. */
export async function openUpload(db: Database, id: string): Promise<FileHandle> {
  await using stack = new AsyncDisposableStack();
  const upload = stack.use(await openScratchFile());
  for await (const bytes of bytesOf(db, id, 'upload')) await upload.appendFile(bytes);
  stack.move();
  return upload;
}

export async function pruneRuns({ query }: Database): Promise<void> {
  await query.execute(
    `delete from import_runs where created_at < now() - interval '2 days'`,
    {},
    { slow: true },
  );
}
