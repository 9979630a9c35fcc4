import { randomUUIDv7 } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Context } from '../../core/index.ts';
import { invalid, Problem } from '../../core/index.ts';
import {
  asBulkWork,
  checkAccessIfStale,
  commitIfAllowed,
  LOCK_KEY,
  problemBody,
  requireCaller,
  summaryOf,
  unavailable,
} from '../../core/platform.ts';
import type { Archive, TextFile } from '../../lib/formats/index.ts';
import {
  type Entry,
  MAX_RECORDS,
  pacer,
  type Remark,
  tooManyRecords,
} from '../../lib/formats/index.ts';
import type { Importer, ImportRun } from './importer.ts';
import { readingOf } from './reading.ts';
import { findings, type ImportReport, sayingOnce, subjectOf } from './report.ts';

interface Pending {
  row: string;
  position: number;
  entry: Entry;
}

const BATCH = { rows: 2000, characters: 1_000_000 };

/** All of the file's good records come in, in one transaction, or none. */
export function importFile(
  context: Context,
  collection: string,
  importer: Importer,
  file: TextFile | Archive,
): Promise<ImportReport> {
  const reading = readingOf(importer, file);
  const { table = collection } = importer;
  const { owner, t } = context;

  return withImportLock(context, async (scoped) => {
    const { db, request } = scoped;
    const pace = pacer();
    const [skipped, warnings, merges] = [findings(context), findings(context), findings(context)];
    const onceOnly = sayingOnce();
    let [position, valid, imported, merged, characters] = [0, 0, 0, 0, 0];
    let nextAnalysis = BATCH.rows;
    let batch: Pending[] = [];
    let byId = new Map<string | undefined, Pending>();

    function note(list: typeof warnings, id: string, { key, values }: Remark): void {
      const pending = byId.get(id);
      if (pending) list.add(pending.position, pending.entry, () => t(key, values));
    }
    const run: ImportRun = {
      context: scoped,
      outside: context.db,
      now: new Date(),
      firstId: '',
      batchSize: 0,
      attachmentOf: (id) => byId.get(id)?.entry.attachment,
      warn: (id, remark) => note(warnings, id, remark),
      merged(id, remark) {
        merged++;
        note(merges, id, remark);
      },
    };

    async function flush(): Promise<void> {
      // Ids of one millisecond are in no order. Sorted, they keep undated records in the file's.
      // A row's own id comes later in its JSON, and so wins.
      const ids = batch.map(() => randomUUIDv7()).sort();
      const rows = batch.map(({ row }, index) => `{"id":"${ids[index]}",${row.slice(1)}`);
      byId = new Map(batch.map((pending, index) => [ids[index], pending]));
      run.batchSize = batch.length;
      run.firstId ||= ids[0] ?? randomUUIDv7();
      imported += await importer.insert(db, owner.id, `[${rows}]`, run);
      valid += batch.length;
      // Until it has statistics, Postgres plans as for the small table that this was.
      if (imported >= nextAnalysis) {
        nextAnalysis = imported * 4;
        await db.query.execute(`analyze (skip_locked) "${table}"`, {}, { slow: true });
      }
      [batch, characters] = [[], 0];
      byId.clear();
      requireCaller(context);
      await checkAccessIfStale(request, scoped);
    }

    const entries = importer.review?.(db, owner.id, reading.entries) ?? reading.entries();
    for await (const entry of entries) {
      if (++position > MAX_RECORDS) throw tooManyRecords();
      await pace();
      const row = rowOf(importer, entry, run.now);
      if (row instanceof Problem) {
        skipped.add(position, entry, () => summaryOf(problemBody(row, t)));
        continue;
      }
      const garbled: Remark[] = row.includes('\uFFFD') ? [{ key: 'core.import.garbled' }] : [];
      for (const { key, values } of [...(entry.warnings ?? []), ...onceOnly(entry), ...garbled])
        warnings.add(position, entry, () => t(key, values));
      const { attachment } = entry;
      characters += row.length + (attachment?.bytes.length ?? 0);
      batch.push({ row, position, entry: { ...subjectOf(entry), attachment } });
      if (batch.length >= BATCH.rows || characters >= BATCH.characters) await flush();
    }
    await flush();
    await importer.finish?.(run);

    for (const [name, remarks] of reading.remarks) {
      for (const reason of new Set(remarks.map(({ key, values }) => t(key, values))))
        warnings.addOnFile(name, reason);
    }
    if (imported + merged) db.announce({ ownerId: owner.id, collection, action: 'imported' });
    return {
      imported,
      duplicates: valid - imported,
      merged,
      skipped: skipped.all(),
      warnings: warnings.all(),
      merges: merges.all(),
    };
  });
}

/**
 * One import at a time for each owner, on all instances, so that two of one file cannot both add it.
 * It polls for the lock, because waiting for it in Postgres would hold a connection.
 */
async function withImportLock<T>(context: Context, work: (scoped: Context) => Promise<T>) {
  const tryLock = `select where pg_try_advisory_xact_lock(${LOCK_KEY})`;
  const name = `import ${context.owner.id}`;
  for (const deadline = Date.now() + 5 * 60_000; Date.now() < deadline; await sleep(200)) {
    requireCaller(context);
    const done = await asBulkWork(context.reply, () =>
      commitIfAllowed(context, async (scoped) =>
        (await scoped.db.query.execute(tryLock, { name })) ? { result: await work(scoped) } : null,
      ),
    );
    if (done) return done.result;
  }
  throw unavailable(new Error('Too many imports are waiting'));
}

function rowOf(importer: Importer, entry: Entry, now: Date): string | Problem {
  if (entry.broken) return invalid([{ field: null, ...entry.broken }]);
  try {
    const { createdAt = now, updatedAt = createdAt } = entry;
    const columns = importer.toRow(entry.fields);
    return JSON.stringify({
      ...columns,
      created_at: createdAt,
      updated_at: updatedAt,
    });
  } catch (error) {
    if (error instanceof Problem) return error;
    throw error;
  }
}
