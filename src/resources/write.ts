// The one write path. Forms, the API, imports, uploads and calls from code all end in `save` or `erase`.
import { randomUUIDv7 } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { invalid, lockUntilCommit, notFound, Problem, validate } from '../core/index.ts';
import { databaseProblem, type Fault } from '../core/platform.ts';
import { withoutLastZeros } from '../lib/formats/index.ts';
import { type Deed, may } from './access.ts';
import type { Fields, ResourceContext, Row, Values, Written } from './declaration.ts';
import type { TableField } from './fields/field.ts';
import { addHistory } from './history.ts';
import { afresh, find, findAll, mayEach } from './read.ts';
import { bodiesOf } from './schemas.ts';
import {
  deleteRows,
  insertRows,
  lockChildren,
  nextSerials,
  type Pending,
  updateRows,
} from './statements.ts';
import {
  childrenOf,
  inFamily,
  isSettable,
  presetOf,
  type Table,
  type TableAction,
} from './table.ts';

/** A new record, or changes to one that `hold` has locked. */
export interface Write {
  before?: Row;
  values: unknown;
  /** An import gives a new record its id and its times. */
  stamps?: Values;
}

interface How {
  action?: TableAction;
  /** Its row has been changed already, as by an upload. */
  isChanged?: boolean;
}

const MAX_EVENTS = 100;

export const forbidden = (): Problem => new Problem(403, 'core.resource.forbidden');

/** Runs writes so that all of them stand or none, also inside a transaction that goes on. */
export function atomically<C extends ResourceContext, T>(
  context: C,
  work: (scoped: C) => Promise<T>,
): Promise<T> {
  return context.db
    .atomically((db) => work({ ...context, db }))
    .catch((error: unknown) => {
      throw databaseProblem(error) ?? error;
    });
}

/** One owner's writes that run code take turns, so that a rule may count and then decide. It comes before any row's lock. */
export async function takeTurn(
  { db, owner }: ResourceContext,
  table: Table,
  deed: Deed,
): Promise<void> {
  const hasRule = ({ declaration }: Table) => declaration.onWrite;
  const runsCode =
    deed === 'delete'
      ? inFamily(table, hasRule)
      : hasRule(table) || (typeof deed === 'object' && deed.run);
  if (runsCode) await lockUntilCommit(db, `rules ${owner.id}`);
}

const lockFor = (deed: Deed): string => (deed === 'delete' ? 'for update' : 'for no key update');

/** Locks those of these records that the user may read. It is 403 if they may not do this with one of them. */
export async function holdAll(
  context: ResourceContext,
  table: Table,
  ids: string[],
  deed: Deed,
): Promise<Row[]> {
  await takeTurn(context, table, deed);
  const rows = await findAll(context, table, ids, lockFor(deed));
  await requireAllowed(context, table, deed, rows);
  return rows;
}

export async function hold(
  context: ResourceContext,
  table: Table,
  id: unknown,
  deed: Deed,
): Promise<Row> {
  await takeTurn(context, table, deed);
  const row = await find(context, table, id, lockFor(deed));
  if (!row) throw notFound();
  await requireAllowed(context, table, deed, [row]);
  return row;
}

export async function requireAllowed(
  context: ResourceContext,
  table: Table,
  deed: Deed,
  rows: Row[],
): Promise<void> {
  const [isAllowed] = await mayEach(
    context,
    table,
    [deed],
    rows.map(({ id }) => id),
  );
  if (rows.length > 0 && !isAllowed) throw forbidden();
}

/** Whether two values are the same to a person. */
export function isSame({ quantity }: TableField, a: unknown, b: unknown): boolean {
  const plain = (value: unknown) =>
    quantity && value !== null ? withoutLastZeros(String(value)) : value;
  return isDeepStrictEqual(plain(a), plain(b));
}

/** The values that a write changes. Throws a 422 for one that is not valid, or not the caller's to set. */
export function changesOf(table: Table, { before, values }: Write, maySetAll: boolean): Values {
  const given = validate(bodiesOf(table)[before ? 'change' : 'create'], values);
  const changes: Values = {};
  const faults: Fault[] = [];
  for (const field of table.fields) {
    const { key } = field;
    const [value, stored] = [given[key], before ? before[key] : presetOf(field)];
    const isFixed = !isSettable(field) || (field.readOnly && !maySetAll);
    if (value !== undefined && isFixed && !isSame(field, value, stored ?? null))
      faults.push({ field: key, key: 'core.invalid.read_only' });
    if (!isSettable(field)) continue;
    const wanted = value === undefined || isFixed ? stored : value;
    if (wanted === undefined) faults.push({ field: key, key: 'core.invalid.required' });
    if (!before || !isDeepStrictEqual(wanted, stored)) changes[key] = wanted;
  }
  if (faults.length) throw invalid(faults);
  return changes;
}

/** Creates records, or changes them, in a transaction. Returns them as they then are. */
export async function save(
  context: ResourceContext,
  table: Table,
  writes: Write[],
  how: How = {},
): Promise<Row[]> {
  // A rule sees each write by itself, with those before it done and those after it not.
  if (writes.length > 1 && table.declaration.onWrite) {
    const rows: Row[] = [];
    for (const write of writes) rows.push(...(await save(context, table, [write], how)));
    return rows;
  }
  const { action, isChanged } = how;
  const isNew = !writes[0]?.before;
  if (writes.length === 0) return [];
  if (isNew && !may(context, table, 'create')) throw forbidden();

  const maySetAll = Boolean(context.isSystem || action);
  const all = writes.map(
    (write): Pending => ({
      id: write.before?.id ?? randomUUIDv7(),
      ...write.stamps,
      before: write.before,
      changes: changesOf(table, write, maySetAll),
    }),
  );
  const pending = all.filter(
    ({ changes }) => isNew || action || isChanged || Object.keys(changes).length > 0,
  );
  if (isNew) {
    await takeTurn(context, table, 'create');
    await nextSerials(context, table, pending);
  }
  const stored = await (isNew ? insertRows : updateRows)(context, table, pending, action);

  const name = action?.name ?? (isNew ? 'created' : 'updated');
  const written = pending.map(({ id, before = null }) => ({
    before,
    after: stored.get(id) ?? null,
    action: name,
  }));
  await afterWrites(context, table, written);
  // The rule may have changed the record again, or what its `select` fields read.
  if (table.declaration.onWrite)
    for await (const row of afresh(context, table, pending)) stored.set(row.id, row);
  return all.flatMap(({ id, before }) => stored.get(id) ?? before ?? []);
}

export async function saveOne(
  context: ResourceContext,
  table: Table,
  write: Write,
  how?: How,
): Promise<Row> {
  const [row] = await save(context, table, [write], how);
  if (!row) throw notFound();
  return row;
}

/** Makes a write of a record out of a change to its row that other code makes, as for an upload. */
export async function changeInPlace(
  context: ResourceContext,
  table: Table,
  id: string,
  change: () => Promise<void>,
): Promise<void> {
  const before = await hold(context, table, id, 'update');
  await change();
  const after = await find({ ...context, isSystem: true }, table, id);
  const isChanged =
    table.fields.some(({ key }) => !isDeepStrictEqual(before[key], after?.[key])) ||
    after?.updatedAt !== before.updatedAt;
  await save(context, table, [{ before, values: {} }], { isChanged });
}

/** Deletes records that are locked, and first those of their children that have rules of their own. */
export async function erase(
  context: ResourceContext,
  table: Table,
  rows: Row[],
  going = new Set<string>(),
): Promise<void> {
  if (rows.length > 1 && table.declaration.onWrite) {
    for await (const row of afresh(context, table, rows)) await erase(context, table, [row], going);
    return;
  }
  if (rows.length === 0) return;
  const ids = rows.map(({ id }) => id);
  for (const id of ids) going.add(id);

  for (const [child, field] of childrenOf(table)) {
    if (
      !inFamily(
        child,
        ({ declaration }) =>
          declaration.onWrite || declaration.history || declaration.access?.delete,
      )
    ) {
      announce(context, child, 'deleted', []);
      continue;
    }
    for await (const found of lockChildren(context, child, field, ids)) {
      const children = found.filter(({ id }) => !going.has(id));
      if (child.declaration.access?.delete)
        await requireAllowed(context, child, 'delete', children);
      await erase(context, child, children, going);
    }
  }
  await deleteRows(context, table, ids);
  await afterWrites(
    context,
    table,
    rows.map((before) => ({ before, after: null, action: 'deleted' })),
  );
}

async function afterWrites(
  context: ResourceContext,
  table: Table,
  writes: Written<Fields>[],
): Promise<void> {
  const [first] = writes;
  if (!first) return;
  if (table.declaration.history) await addHistory(context, table, writes);
  const ids = writes.flatMap(({ before, after }) => (after ?? before)?.id ?? []);
  announce(context, table, !first.before ? 'created' : first.after ? 'updated' : 'deleted', ids);
  for (const write of writes)
    await table.declaration.onWrite?.({ ...context, isSystem: true, ...write });
}

/** Many changes in one transaction are told as one, with no id. */
function announce(
  { db, owner }: ResourceContext,
  { name }: Table,
  action: 'created' | 'updated' | 'deleted',
  ids: string[],
): void {
  const id = ids.length === 1 && db.unannounced.length < MAX_EVENTS ? ids[0] : undefined;
  const change = { ownerId: owner.id, collection: name, action, ...(id && { id }) };
  if (
    id ||
    !db.unannounced.some(
      (each) =>
        !each.id && each.collection === name && each.action === action && each.ownerId === owner.id,
    )
  )
    db.announce(change);
}
