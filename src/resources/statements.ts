// The SQL of the write path. Each statement writes a batch, and says whether its rows keep the rules.
import { z } from 'zod';
import { invalid, Problem } from '../core/index.ts';
import { allowed, isOwners, parametersOf } from './access.ts';
import type { ResourceContext, Row, Values } from './declaration.ts';
import type { TableField } from './fields/field.ts';
import { MEMBERS } from './fields/reference.ts';
import { findAll, selection } from './read.ts';
import { once } from './schemas.ts';
import { isSettable, schemaOf, type Table, type TableAction } from './table.ts';
import { isChoosable } from './targets.ts';

export interface Pending {
  id: string;
  before?: Row;
  changes: Values;
  createdAt?: unknown;
  updatedAt?: unknown;
}

const BATCH = 500;
const Last = z.object({ last: z.int() });
const checkedSchema = once(({ all }: Table) => schemaOf(all.values(), { _checks: z.unknown() }));
const storedFields = once(({ fields }: Table) =>
  fields.filter((field) => isSettable(field) || field.type === 'serial'),
);

/** The counter's row stays locked until the commit, and a rollback takes the numbers back. */
export async function nextSerials(
  { db, owner }: ResourceContext,
  table: Table,
  pending: Pending[],
): Promise<void> {
  for (const { key } of table.fields.filter(({ type }) => type === 'serial')) {
    const sql = `insert into record_serials values (:ownerId, :name, :key, :count)
      on conflict (owner_id, collection, field) do update set last = record_serials.last + :count returning last`;
    const values = { ownerId: owner.id, name: table.name, key, count: pending.length };
    const { last } = Last.parse(await db.query.single(Last, sql, values, { prepared: true }));
    for (const [n, { changes }] of pending.entries()) changes[key] = last - pending.length + n + 1;
  }
}

/** The batch as a table `_given`. Its columns are numbered, so that a `select` field cannot mistake them. */
const givenRows = (fields: TableField[]): string =>
  `json_to_recordset(:rows) as _given (${['_id uuid', '_created timestamptz', '_updated timestamptz', ...fields.map(({ sqlType }, n) => `_${n} ${sqlType}`)].join(', ')})`;

export function insertRows(
  context: ResourceContext,
  table: Table,
  pending: Pending[],
): Promise<Map<string, Row>> {
  const fields = storedFields(table);
  const sql = `insert into "${table.sqlName}"
      (id, owner_id, created_by_id, updated_by_id, created_at, updated_at${fields.map(({ column }) => `, "${column}"`).join('')})
    select _id, :ownerId, :userId::uuid, :userId, coalesce(_created, now()), coalesce(_updated, _created, now())${fields.map((_, n) => `, _${n}`).join('')}
    from ${givenRows(fields)}`;
  return run(context, table, { sql, fields, pending, deed: 'create' });
}

export async function updateRows(
  context: ResourceContext,
  table: Table,
  pending: Pending[],
  action?: TableAction,
): Promise<Map<string, Row>> {
  if (pending.length === 0) return new Map();
  const fields = table.fields.filter(({ key }) => pending.some(({ changes }) => key in changes));
  const sql = `update "${table.sqlName}"
    set updated_at = coalesce(_updated, now()), updated_by_id = :userId${fields.map(({ column }, n) => `, "${column}" = _${n}`).join('')}
    from ${givenRows(fields)} where id = _given._id and id = any(:ids) and ${isOwners(table.sqlName)}`;
  return run(context, table, { sql, fields, pending, deed: action ?? 'update' });
}

interface Statement {
  sql: string;
  fields: TableField[];
  pending: Pending[];
  deed: 'create' | 'update' | TableAction;
}

async function run(
  context: ResourceContext,
  table: Table,
  { sql, fields, pending, deed }: Statement,
): Promise<Map<string, Row>> {
  // What an action sets, code has chosen.
  const chooser = typeof deed === 'string' ? context : { ...context, isSystem: true };
  const references = fields.filter(({ reference }) => reference);
  const checks = [
    allowed(context, table, deed),
    ...references.map((field) =>
      isChoosable(chooser, field, `"${table.sqlName}"."${field.column}"`),
    ),
  ];
  const rows = pending.map(({ id, before, changes, createdAt, updatedAt }) => {
    const row: Values = { _id: id, _created: createdAt, _updated: updatedAt };
    for (const [n, { key }] of fields.entries())
      row[`_${n}`] = key in changes ? changes[key] : before?.[key];
    return row;
  });
  const written = await context.db.query.list(
    checkedSchema(table),
    `${sql} returning ${selection(table)}, array[${checks}] as _checks`,
    { ...parametersOf(context), rows: JSON.stringify(rows), ids: pending.map(({ id }) => id) },
    // An update's text differs with the fields that it changes.
    { slow: pending.length > BATCH / 2, prepared: deed === 'create' && pending.length === 1 },
  );

  const changesById = new Map(pending.map(({ id, changes }) => [id, changes]));
  const stored = new Map<string, Row>();
  for (const { _checks, ...row } of written) {
    const [fits, ...areChoosable] = [_checks].flat();
    requireChosen(
      references.filter(({ key }, n) => !areChoosable[n] && key in (changesById.get(row.id) ?? {})),
    );
    if (!fits) throw new Problem(403, 'core.resource.forbidden');
    stored.set(row.id, row);
  }
  // A statement's own queries do not see what it writes.
  if (
    !table.fields.some(({ select }) =>
      select?.match(new RegExp(`(from|join)\\s+"?${table.sqlName}\\b`, 'i')),
    )
  )
    return stored;
  const fresh = await findAll({ ...context, isSystem: true }, table, [...stored.keys()]);
  return new Map(fresh.map((row) => [row.id, row]));
}

function requireChosen(refused: TableField[]): void {
  const faults = refused.map(({ key, reference }) => ({
    field: key,
    key: reference?.target === MEMBERS ? 'core.invalid.member' : 'core.invalid.pointer',
  }));
  if (faults.length) throw invalid(faults);
}

/** For references that are not stored, as those in an action's input. */
export async function requireChoosable(
  context: ResourceContext,
  fields: TableField[],
  values: Values,
): Promise<void> {
  const refused: TableField[] = [];
  for (const field of fields.filter(({ key, reference }) => reference && values[key])) {
    const sql = `select where ${isChoosable(context, field, ':id::uuid')}`;
    if (!(await context.db.query.execute(sql, { ...parametersOf(context), id: values[field.key] })))
      refused.push(field);
  }
  requireChosen(refused);
}

/** The records whose `field` refers to one of these, batch by batch, whoever may read them. */
export async function* lockChildren(
  { db, owner }: ResourceContext,
  table: Table,
  { column }: TableField,
  ids: string[],
): AsyncGenerator<Row[]> {
  const sql = `select ${selection(table)} from "${table.sqlName}"
    where owner_id = :ownerId and "${column}" = any(:ids) and id > :after order by id limit ${BATCH} for update`;
  let after: string | undefined = '00000000-0000-0000-0000-000000000000';
  while (after) {
    const rows: Row[] = await db.query.list(table.schema, sql, { ownerId: owner.id, ids, after });
    yield rows;
    after = rows[BATCH - 1]?.id;
  }
}

export async function deleteRows(
  { db, owner }: ResourceContext,
  { sqlName }: Table,
  ids: string[],
): Promise<void> {
  await db.query.execute(`delete from "${sqlName}" where id = any(:ids) and ${isOwners(sqlName)}`, {
    ownerId: owner.id,
    ids,
  });
}
