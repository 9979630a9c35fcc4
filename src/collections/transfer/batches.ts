// Takes a file's records through an importer, batch by batch, and keeps account of them.
import { randomUUIDv7 } from 'node:crypto';
import { type Actor, invalid, Problem } from '../../core/index.ts';
import { humanize, plainText, problemBody, summaryOf } from '../../core/platform.ts';
import {
  type Entry,
  MAX_RECORDS,
  pacer,
  type Remark,
  tooManyRecords,
} from '../../lib/formats/index.ts';
import type { Importer, ImportOptions, ImportRun, Preview } from './importer.ts';
import type { Reading } from './reading.ts';
import { type RefusedFile, refusedRecords } from './refused.ts';
import { findings, type ImportReport, sayingOnce, subjectOf } from './report.ts';

export interface Outcome {
  report: ImportReport;
  preview?: Preview;
  /** The parameters that would settle what the file leaves open. */
  open: string[];
  sheets?: string[];
  refused: RefusedFile | null;
}

interface Task {
  actor: Actor;
  collection: string;
  options: ImportOptions;
  signal: AbortSignal;
  checkAccess(scoped: Actor): Promise<void>;
  onProgress?(read: number, total: number): Promise<unknown>;
  keepsRefused?: boolean;
}

interface Pending {
  row: string;
  position: number;
  entry: Entry;
}

const BATCH = { rows: 2000, characters: 1_000_000 };
const PREVIEW_RECORDS = 10;

export async function storeRecords(
  task: Task,
  scoped: Actor,
  importer: Importer,
  reading: Reading,
): Promise<Outcome> {
  const { collection, options, signal, onProgress } = task;
  const { db, owner, t } = scoped;
  const { table = collection } = importer;
  const pace = pacer();
  const [skipped, warnings, merges] = [findings(t), findings(t), findings(t)];
  const [onceOnly, refused] = [sayingOnce(), refusedRecords(t)];
  // A page calls a field by its label, and the API by its key.
  const labels = new Map<string | null, string>(
    options.isPreview || onProgress
      ? importer.fields?.map(({ value, label }) => [value, label])
      : [],
  );
  const firstRows: string[] = [];
  let [position, valid, imported, merged, characters, total] = [0, 0, 0, 0, 0, 0];
  let nextAnalysis = BATCH.rows;
  let batch: Pending[] = [];
  let byId = new Map<string | undefined, Pending>();

  function skip(
    { position, entry }: Omit<Pending, 'row'>,
    problem: Problem,
    column?: string,
  ): void {
    function reason(): string {
      const body = problemBody(problem, t);
      for (const error of body.errors ?? []) error.field = labels.get(error.field) ?? error.field;
      return summaryOf(body);
    }
    skipped.add(position, entry, reason, column);
    if (task.keepsRefused) refused.add(entry, reason());
  }
  function note(list: typeof warnings, id: string, { key, values }: Remark): void {
    const pending = byId.get(id);
    if (pending) list.add(pending.position, pending.entry, () => t(key, values));
  }
  const run: ImportRun = {
    context: scoped,
    options,
    signal,
    outside: task.actor.db,
    now: new Date(),
    firstId: '',
    batchSize: 0,
    open: new Set(),
    attachmentOf: (id) => byId.get(id)?.entry.attachment,
    warn: (id, remark) => note(warnings, id, remark),
    warnOnFile: ({ key, values }) => warnings.addOnFile(undefined, t(key, values)),
    merged(id, remark) {
      merged++;
      note(merges, id, remark);
    },
    skip(id, problem, column) {
      const pending = byId.get(id);
      valid--;
      if (pending) skip(pending, problem, column);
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
    valid += batch.length;
    const added = await importer.insert(db, owner.id, `[${rows}]`, run);
    imported += added;
    // The lists that follow would be planned as for the small table that this was.
    if (imported >= nextAnalysis && !options.dryRun) {
      nextAnalysis = imported * 4;
      await db.query.execute(`analyze (skip_locked) "${table}"`, {}, { slow: true });
    }
    [batch, characters] = [[], 0];
    byId.clear();
    signal.throwIfAborted();
    await task.checkAccess(scoped);
    await onProgress?.(position, total);
  }

  if (onProgress)
    for await (const _ of reading.entries()) if (++total > MAX_RECORDS) throw tooManyRecords();
  for await (const entry of importer.review?.(db, owner.id, reading.entries, run) ??
    reading.entries()) {
    if (++position > MAX_RECORDS) throw tooManyRecords();
    if (options.isPreview && position > PREVIEW_RECORDS) break;
    await pace();
    const row = entry.leftOut ? '' : rowOf(importer, entry, run.now);
    if (row instanceof Problem) {
      skip({ position, entry }, row, entry.broken?.column);
      continue;
    }
    const garbled: Remark[] = row.includes('\uFFFD') ? [{ key: 'core.import.garbled' }] : [];
    const remarks = entry.leftOut
      ? [entry.leftOut]
      : [...(entry.warnings ?? []), ...onceOnly(entry), ...garbled];
    for (const { key, values } of remarks) warnings.add(position, entry, () => t(key, values));
    if (!row) continue;
    const { attachment, source } = entry;
    if (options.isPreview) firstRows.push(row);
    characters += row.length + (attachment?.bytes.length ?? 0);
    batch.push({
      row,
      position,
      entry: { ...subjectOf(entry), attachment, ...(task.keepsRefused && { source }) },
    });
    if (batch.length >= BATCH.rows || characters >= BATCH.characters) await flush();
  }
  await flush();
  await importer.finish?.(run);

  for (const [name, remarks] of reading.remarks) {
    for (const reason of new Set(remarks.map(({ key, values }) => t(key, values))))
      warnings.addOnFile(name, reason);
  }
  if (imported + merged) db.announce({ ownerId: owner.id, collection, action: 'imported' });
  const report = {
    imported,
    duplicates: valid - imported,
    merged,
    skipped: skipped.all(),
    warnings: warnings.all(),
    merges: merges.all(),
    columns: importer.columns?.(),
  };
  const preview = options.isPreview
    ? ((await importer.preview?.(run)) ?? previewOf(scoped, importer, firstRows))
    : undefined;
  return { report, preview, open: [...run.open], refused: refused.file() };
}

function rowOf(importer: Importer, entry: Entry, now: Date): string | Problem {
  if (entry.broken) return invalid([{ field: null, ...entry.broken }]);
  try {
    const { createdAt = now, updatedAt = createdAt } = entry;
    return JSON.stringify({
      ...importer.toRow(entry.fields),
      created_at: createdAt,
      updated_at: updatedAt,
    });
  } catch (error) {
    if (error instanceof Problem) return error;
    throw error;
  }
}

function previewOf({ t }: Actor, { shown }: Importer, rows: string[]): Preview {
  const records = rows.map((row): Record<string, unknown> => JSON.parse(row));
  const own = Object.keys(records[0] ?? {}).filter(
    (column) => !/^(id|created_at|updated_at)$/.test(column),
  );
  const columns = (shown ? Object.keys(shown) : own).filter((column) =>
    records.some((record) => plainText(record[column])),
  );
  return {
    headers: columns.map((column) => (shown?.[column] ? t(shown[column]) : humanize(column))),
    rows: records.map((record) => columns.map((column) => plainText(record[column]))),
  };
}
