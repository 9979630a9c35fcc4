import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import type { Context, Database } from '../../core/index.ts';
import { invalid } from '../../core/index.ts';
import type { Fault } from '../../core/platform.ts';
import { faultOf, type Pointers, type Target } from './target.ts';

const Id = z.object({ id: z.string() });
const Option = z.object({ value: z.string(), label: z.string() });
export type Option = z.output<typeof Option>;

const owned = ({ table }: Target): string => `from "${table}" where owner_id = :ownerId`;
const options = (target: Target): string =>
  `select ${target.id} as value, ${target.name} as label, ${target.order} as age ${owned(target)}`;

/** Answers 422 for each reference in `input` that leads to nothing of this owner's. */
export async function requirePointers(
  db: Database,
  ownerId: string,
  pointers: Pointers,
  input: Record<string, unknown>,
): Promise<void> {
  const faults: Fault[] = [];
  for (const [field, target] of Object.entries(pointers)) {
    const id = input[field];
    if (typeof id === 'string' && (await holdTargets(db, ownerId, target, [id])).size === 0)
      faults.push({ field, key: faultOf(target) });
  }
  if (faults.length) throw invalid(faults);
}

/** Those of `ids` that are the owner's. Nobody can delete them until the commit. */
export async function holdTargets(
  db: Database,
  ownerId: string,
  target: Target,
  ids: string[],
): Promise<Set<string>> {
  const sql = `select ${target.id} as id ${owned(target)} and ${target.id} = any(:ids) for key share`;
  const rows = await db.query.list(Id, sql, { ownerId, ids });
  return new Set(rows.map(({ id }) => id));
}

export function optionsById(
  db: Database,
  ownerId: string,
  target: Target,
  ids: string[],
): Promise<Option[]> {
  return db.query.list(Option, `${options(target)} and ${target.id} = any(:ids)`, { ownerId, ids });
}

export function newestOptions(
  db: Database,
  ownerId: string,
  target: Target,
  limit: number,
): Promise<Option[]> {
  return db.query.list(Option, `${options(target)} order by age desc limit ${limit}`, { ownerId });
}

/** The shortest names first, so that a whole name is found however many others contain it. */
export function optionsByName(
  db: Database,
  ownerId: string,
  target: Target,
  text: string,
  limit: number,
): Promise<Option[]> {
  // Folding is slow, and ASCII needs only its case changed.
  const folded = `case when octet_length(label) = length(label)
    then lower(label collate "C") else fold(label) collate "C" end`;
  const sql = `select * from (${options(target)} offset 0) as named
    where strpos(${folded}, (select fold(:text))) > 0 order by length(label), age desc limit ${limit}`;
  return db.query.list(Option, sql, { ownerId, text });
}

type Batch = { ids: Set<string>; options: Promise<Option[]> };

const openBatches = new WeakMap<FastifyRequest, Map<Target, Batch>>();

/** A page asks for all of its names in one tick, and they share a query. */
export async function nameOf(
  { db, owner, request }: Context,
  target: Target,
  id: string,
): Promise<string | undefined> {
  const batches = openBatches.get(request) ?? new Map<Target, Batch>();
  openBatches.set(request, batches);
  const batch: Batch = batches.get(target) ?? {
    ids: new Set(),
    options: Promise.resolve().then(() => {
      batches.delete(target);
      return optionsById(db, owner.id, target, [...batch.ids]);
    }),
  };
  batches.set(target, batch);
  batch.ids.add(id);
  return (await batch.options).find(({ value }) => value === id)?.label;
}
