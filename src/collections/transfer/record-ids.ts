import { hash } from 'node:crypto';
import type { z } from 'zod';
import type { Database } from '../../core/index.ts';
import { Problem, validate } from '../../core/index.ts';
import { type Entries, type Entry, MAX_RECORDS } from '../../lib/formats/index.ts';
import { holdTargets } from '../references/repository.ts';
import { faultOf, type Pointers, type Target } from '../references/target.ts';

/** An import into one owner's rows of the table `self`. */
export interface Destination {
  db: Database;
  ownerId: string;
  self: Target;
  pointers: Pointers;
  input: z.ZodType;
}

type Fields = Record<string, unknown>;

/** `awaits` are the ids that it refers to in its own table, and that are not stored yet. */
type Placed = Entry & { id: string; awaits: [field: string, id: string][] };

const BATCH = 500;
const GUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/**
 * Gives each entry its id, and turns its references to the owner's records or refuses it. An id from
 * elsewhere always becomes the same new one, so a second import adds nothing, and tickets find the
 * projects that were imported before them.
 */
export async function* withOwnIds(to: Destination, read: () => Entries): Entries {
  const pointsToItself = Object.values(to.pointers).some(({ table }) => table === to.self.table);
  const coming = pointsToItself ? await idsToCome(to, placed(to, read())) : new Set();
  for await (const entry of placed(to, read())) {
    const [field] = entry.awaits.find(([, id]) => !coming.has(id)) ?? [];
    yield field ? { broken: { field, key: faultOf(to.self) }, ...entry } : entry;
  }
}

/** A record may refer to a later one of its file, unless that one is refused in its turn. */
async function idsToCome(
  { input }: Destination,
  entries: AsyncIterable<Placed>,
): Promise<Set<string>> {
  const coming = new Set<string>();
  const waitingFor = new Map<string, string[]>();
  let count = 0;
  for await (const { id, fields, broken, awaits } of entries) {
    if (++count > MAX_RECORDS) break;
    if (broken || coming.has(id) || !isValid(input, fields)) continue;
    coming.add(id);
    for (const [, awaited] of awaits) {
      const waiting = waitingFor.get(awaited) ?? [];
      waitingFor.set(awaited, waiting);
      waiting.push(id);
    }
  }
  const missing = [...waitingFor.keys()].filter((id) => !coming.has(id));
  for (const id of missing) {
    for (const waiting of waitingFor.get(id) ?? [])
      if (coming.delete(waiting)) missing.push(waiting);
  }
  return coming;
}

async function* placed(to: Destination, entries: Entries): AsyncGenerator<Placed> {
  let [batch, before]: [Entry[], number] = [[], 0];
  for await (const entry of entries) {
    if (batch.push(entry) < BATCH) continue;
    yield* await place(to, batch, before);
    [batch, before] = [[], before + BATCH];
  }
  yield* await place(to, batch, before);
}

async function place(to: Destination, batch: Entry[], before: number): Promise<Placed[]> {
  const records = batch.map(({ fields }): Fields => Object(fields));
  const own = await storedAs(to, to.self, records, 'id');
  const pointers: { field: string; target: Target; stored: Map<string, string> }[] = [];
  for (const [field, target] of Object.entries(to.pointers))
    pointers.push({ field, target, stored: await storedAs(to, target, records, field) });

  const result: Placed[] = [];
  for (const [n, entry] of batch.entries()) {
    const record = { ...records[n] };
    const given = idIn(record, 'id');
    const id = given
      ? (own.get(given) ?? copyOf(to.ownerId, given))
      : idByContent(to, before + n, entry);
    const next: Placed = { ...entry, id, fields: Object.assign(record, { id }), awaits: [] };
    for (const { field, target, stored } of pointers) {
      const wanted = idIn(record, field);
      if (!wanted) continue;
      record[field] = stored.get(wanted) ?? copyOf(to.ownerId, wanted);
      if (stored.has(wanted)) continue;
      if (target.table === to.self.table) next.awaits.push([field, copyOf(to.ownerId, wanted)]);
      else next.broken ??= { field, key: faultOf(target) };
    }
    result.push(next);
  }
  return result;
}

/** For each id in a field, the owner's record that has it, or else the copy of that record. */
async function storedAs(
  to: Destination,
  target: Target,
  records: Fields[],
  field: string,
): Promise<Map<string, string>> {
  const given = new Set(records.flatMap((record) => idIn(record, field) ?? []));
  const pairs = [...given].flatMap((id): [string, string][] => [
    [id, copyOf(to.ownerId, id)],
    [id, id],
  ]);
  const ids = pairs.map(([, id]) => id);
  const stored = await holdTargets(to.db, to.ownerId, target, ids);
  return new Map(pairs.filter(([, id]) => stored.has(id)));
}

function idIn(record: Fields, field: string): string | undefined {
  const value = record[field];
  return typeof value === 'string' && GUID.test(value) ? value.toLowerCase() : undefined;
}

// Ids order the records of one moment, so each begins as its original, or with its place in the file.
export const copyOf = (ownerId: string, id: string): string =>
  idFrom(id.slice(0, 8) + id.slice(9, 13), ownerId + id);

const idByContent = ({ ownerId }: Destination, position: number, { fields, createdAt }: Entry) =>
  idFrom(position.toString(16).padStart(12, '0'), JSON.stringify([ownerId, fields, createdAt]));

export function idFrom(start: string, seed: string): string {
  const hex = start + hash('sha256', seed);
  return hex.replace(/^(.{8})(.{4})(.{3})(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
}

function isValid(input: z.ZodType, fields: unknown): boolean {
  try {
    validate(input, fields);
    return true;
  } catch (error) {
    if (error instanceof Problem) return false;
    throw error;
  }
}
