// The one function behind a request, a dry run and a job.
import type { FileHandle } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { type Actor, type Database, inTransaction, invalid, Problem } from '../../core/index.ts';
import { LOCK_KEY, unavailable } from '../../core/platform.ts';
import { pacer, UnreadableFile, unpack } from '../../lib/formats/index.ts';
import { type Outcome, storeRecords } from './batches.ts';
import { type ImporterSource, type ImportOptions, importerFor } from './importer.ts';
import { readingOf } from './reading.ts';

export interface Import {
  actor: Actor;
  collection: string;
  importer: ImporterSource;
  upload: FileHandle;
  options: ImportOptions;
  signal: AbortSignal;
  /** Throws if the actor has lost the right to this import. It is asked after each batch, and before the commit. */
  checkAccess(scoped: Actor): Promise<void>;
  /** Holds each try for a connection to a concurrency limit. */
  limited?<T>(work: () => Promise<T>): Promise<T>;
  /** With it, the file is read once more, to count its records first. */
  onProgress?(read: number, total: number): Promise<unknown>;
  /** Runs last, in the transaction. */
  onDone?(scoped: Actor, outcome: Outcome): Promise<void>;
  keepsRefused?: boolean;
}

const Backend = z.object({ pid: z.int(), begun: z.string() });
const UNDO = Symbol('undo');

function problemOf({ message, remarks }: UnreadableFile): Problem {
  if (message === 'core.import.unpacked_too_large') return new Problem(413, message);
  return invalid(remarks.map((remark) => ({ field: 'file', ...remark })));
}

/** All of the file's good records come in, in one transaction, or none. */
export async function importFile(task: Import): Promise<Outcome> {
  const { actor, upload, options, signal } = task;
  const importer = importerFor(task.importer, actor, options);
  const pace = pacer();
  let outcome: Outcome | undefined;
  try {
    const file = await unpack(upload, {
      charset: options.charset,
      only: options.sheet,
      beforePiece() {
        signal.throwIfAborted();
        return pace();
      },
      isWanted: (start) => importer.read(start) !== null,
      rank: importer.rank,
    });
    const reading = readingOf(importer, file);
    return await withImportLock(task, async (scoped) => {
      outcome = await storeRecords(task, scoped, importer, reading);
      outcome.sheets = 'files' in file ? file.names : [];
      if (options.dryRun || options.isPreview) {
        // What only the commit would have found.
        await scoped.db.query.execute('set constraints all immediate', {}, { slow: true });
        throw UNDO;
      }
      await task.onDone?.(scoped, outcome);
      await task.checkAccess(scoped);
      return outcome;
    });
  } catch (error) {
    if (error === UNDO && outcome) return outcome;
    signal.throwIfAborted();
    throw error instanceof UnreadableFile ? problemOf(error) : error;
  }
}

/**
 * One import at a time for each owner, on all instances, so that two of one file cannot both add it.
 * It polls for the lock, because waiting for it in Postgres would hold a connection.
 */
async function withImportLock<T>(task: Import, work: (scoped: Actor) => Promise<T>): Promise<T> {
  const { actor, signal, limited = (attempt) => attempt() } = task;
  const tryLock = `select pg_backend_pid() as pid, now()::text as begun where pg_try_advisory_xact_lock(${LOCK_KEY})`;

  async function attempt(scoped: Actor): Promise<{ result: T } | null> {
    const backend = await scoped.db.query.single(Backend, tryLock, {
      name: `import ${actor.owner.id}`,
    });
    if (!backend) return null;
    const cancel = () => void cancelStatement(actor.db, backend);
    signal.addEventListener('abort', cancel);
    try {
      await task.checkAccess(scoped);
      return { result: await work(scoped) };
    } finally {
      signal.removeEventListener('abort', cancel);
    }
  }

  for (const deadline = Date.now() + 5 * 60_000; Date.now() < deadline; await sleep(200)) {
    signal.throwIfAborted();
    const done = await limited(() => inTransaction(actor, attempt));
    if (done) return done.result;
  }
  throw unavailable(new Error('Too many imports are waiting'));
}

/** By the start of its transaction too, as the connection may be another's by now. If this fails, the statement only runs to its end. */
async function cancelStatement(
  { query }: Database,
  backend: z.output<typeof Backend>,
): Promise<void> {
  const sql =
    'select pg_cancel_backend(pid) from pg_stat_activity where pid = :pid and xact_start = :begun';
  await query.execute(sql, backend).catch(() => {});
}
