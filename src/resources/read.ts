// The one read path. Whatever shows records, or counts them, ends here.
import { z } from 'zod';
import { type Collection, searchCondition, searchPage } from '../collections/index.ts';
import { invalidField, type Order, type Page, type Services } from '../core/index.ts';
import { codeOf, messageOf, type Parameters, StartError } from '../core/platform.ts';
import { allowed, type Deed, isOwners, parametersOf, readable } from './access.ts';
import type { ResourceContext, Row } from './declaration.ts';
import type { TableField } from './fields/field.ts';
import { filterOf, hasTags, once, type Query } from './schemas.ts';
import { readerOf } from './system.ts';
import { expressionOf, selectionOf, type Table } from './table.ts';
import { referringToTitle } from './targets.ts';

const MAX_GROUPS = 10_000;
const Id = z.guid();
const Flags = z.object({ flags: z.array(z.boolean().nullable()) });
const Group = z.object({ key: z.string().nullable(), count: z.int(), sums: z.array(z.string()) });
export type Group = z.output<typeof Group>;

export const isId = (value: unknown): boolean => Id.safeParse(value).success;

export const selection = once(
  ({ sqlName, all }: Table) => `"${sqlName}".id, ${selectionOf(all.values())}`,
);

/** Only Postgres can tell whether a `select` is right, and a change to another table can break it. */
export async function requireSelectable({ db }: Services, table: Table): Promise<void> {
  for (const field of table.fields.filter(({ select }) => select)) {
    const sql = `select ${selectionOf([field])} from "${table.sqlName}" where false`;
    await db.query.execute(sql, {}, { replan: true }).catch((error: unknown) => {
      if (!codeOf(error)?.startsWith('42')) throw error;
      throw new StartError(
        `${table.file}: the select of ${table.name}.${field.key} fails: ${messageOf(error)}`,
      );
    });
  }
}

/** Those of the records with these ids that the user may read, in the order of their ids. */
export function findAll(
  context: ResourceContext,
  table: Table,
  ids: string[],
  lock = '',
): Promise<Row[]> {
  const sql = `select ${selection(table)} from "${table.sqlName}"
    where id = any(:ids) and ${readable(context, table)} order by id ${lock}`;
  return context.db.query.list(table.schema, sql, { ...parametersOf(context), ids });
}

export async function find(
  context: ResourceContext,
  table: Table,
  id: unknown,
  lock = '',
): Promise<Row | null> {
  if (!isId(id)) return null;
  const sql = `select ${selection(table)} from "${table.sqlName}"
    where id = :id and ${readable(context, table)} ${lock}`;
  return context.db.query.single(
    table.schema,
    sql,
    { ...parametersOf(context), id },
    { prepared: true },
  );
}

/** These records as they are now, each read when its turn comes, since a rule may change or delete the later ones. */
export async function* afresh(
  context: ResourceContext,
  table: Table,
  rows: { id: string }[],
): AsyncGenerator<Row> {
  for (const { id } of rows) {
    const row = await find({ ...context, isSystem: true }, table, id);
    if (row) yield row;
  }
}

/** For each of these deeds, whether the user may do it with all of these records. */
export async function mayEach(
  context: ResourceContext,
  table: Table,
  deeds: Deed[],
  ids: string[],
): Promise<boolean[]> {
  const conditions = deeds.map((deed) => allowed(context, table, deed));
  if (conditions.every((each) => typeof each === 'boolean')) return conditions;
  const sql = `select array[${conditions.map((each) => `bool_and(${each} is true)`)}] as flags
    from "${table.sqlName}" where id = any(:ids) and ${isOwners(table.sqlName)}`;
  const row = await context.db.query.single(Flags, sql, { ...parametersOf(context), ids });
  return row?.flags.map((flag) => flag !== false) ?? [];
}

/** SQL for what a field is sorted by, before the id. Empty values come last in both directions. */
export function sortKeys(
  { column, optional, sql, order }: TableField,
  descending: boolean,
): string[] {
  const key = order?.key?.(`"${column}"`) ?? `"${column}"`;
  if (!optional && !sql) return [key];
  const isEmpty = `("${column}" is ${descending ? 'not ' : ''}null)::int`;
  return [isEmpty, `coalesce(${key}, ${order?.filler})`];
}

function orderOf({ all }: Table, sort = 'newest'): Order & { keys: string[] } {
  const field = /^(newest|oldest)$/.test(sort) ? undefined : all.get(sort.replace(/^-/, ''));
  if (!field) return { orderBy: ['created_at', 'id'], descending: sort === 'newest', keys: [] };
  const descending = sort.startsWith('-');
  const named = sortKeys(field, descending).map((key, n) => [key, `_${n}${sort}`]);
  return {
    orderBy: [...named.map(([, name = '']) => name), 'id'],
    descending,
    keys: named.map(([key, name]) => `${key} as "${name}"`),
  };
}

/** The rows that the user may read and that the query's filters leave. */
export function scopeOf(context: ResourceContext, table: Table, query: Query = {}): Collection {
  const parameters: Parameters = parametersOf(context);
  const bind = (value: unknown): string => {
    const name = `_value${Object.keys(parameters).length}`;
    parameters[name] = value;
    return `:${name}`;
  };
  const conditions = [allowed(context, table, 'read', 'many')];
  for (const field of table.all.values()) {
    const wanted = filterOf(field) ? query[field.key] : undefined;
    if (wanted !== undefined) conditions.push(hasValue(field, [wanted].flat(), bind));
    if (field.range) conditions.push(...isInRange(context, table, field, query, bind));
  }
  const where = conditions.filter((each) => each !== true).join(' and ');
  return { name: table.name, table: table.sqlName, ownerId: context.owner.id, where, parameters };
}

type Bind = (value: unknown) => string;

function hasValue(field: TableField, values: unknown[], bind: Bind): string {
  const identity = (field.unique && field.identity) || String;
  const value = expressionOf(field);
  const each = values.map((wanted) =>
    wanted === null ? `${value} is null` : `${identity(value)} = ${identity(bind(wanted))}`,
  );
  return `(${each.join(' or ') || 'false'})${field.unique ? ` and ${isOwners(field.table)}` : ''}`;
}

function isInRange(
  context: ResourceContext,
  table: Table,
  field: TableField,
  query: Query,
  bind: Bind,
): string[] {
  const limits = ['From', 'To'].flatMap((end) => {
    const given = table.all.has(field.key + end) ? undefined : query[field.key + end];
    if (given === undefined) return [];
    const limit =
      field.range?.limit?.(String(given), end === 'To', readerOf(context).timeZone) ?? given;
    return `${end === 'To' ? '<=' : '>='} ${bind(limit)}`;
  });
  if (limits.length === 0) return [];
  // In the terms of the index that the list is sorted by.
  const descending = query.sort === `-${field.key}`;
  const [first, second] = table.sorts.includes(field) ? sortKeys(field, descending) : [];
  if (!second) return limits.map((limit) => `${expressionOf(field)} ${limit}`);
  return [`${first} = ${Number(descending)}`, ...limits.map((limit) => `${second} ${limit}`)];
}

/** A record is also found by the titles of what it refers to, as they are now. */
async function searchOf({ db }: ResourceContext, table: Table, query: Query) {
  const q = String(query.q ?? '');
  const references = q ? await referringToTitle(db, table.fields) : [];
  return {
    q,
    tag: hasTags(table) ? [query.tag ?? []].flat().map(String) : undefined,
    elsewhere: references.length
      ? (condition: string) => references.map((each) => each(condition)).join(' or ')
      : undefined,
  };
}

export async function list(
  context: ResourceContext,
  table: Table,
  query: Query,
): Promise<Page<Row>> {
  const { limit = 50, cursor } = query;
  const { keys, ...order } = orderOf(table, query.sort);
  const selected = table.fields.filter(({ select }) => select);
  const computed = [...keys, ...(selected.length ? [selectionOf(selected)] : [])].join(', ');
  const search = { ...(await searchOf(context, table, query)), ...order, limit, cursor, computed };
  return searchPage(context.db, table.schema, scopeOf(context, table, query), search);
}

/** Every record that the user may read, oldest first, with no connection held in between. */
export async function* everyRecord(
  context: ResourceContext,
  table: Table,
  query: Query = {},
): AsyncGenerator<Row> {
  let cursor: string | undefined;
  do {
    const page = await list(context, table, { sort: 'oldest', ...query, limit: 500, cursor });
    yield* page.items;
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}

/** How many records a list has, and the sums of some fields, in all or for each value of `by`. */
export async function totals(
  context: ResourceContext,
  table: Table,
  query: Query,
  summed: TableField[],
  by?: string,
): Promise<Group[]> {
  const { where, parameters } = scopeOf(context, table, query);
  const search = await searchCondition(
    context.db,
    table.sqlName,
    await searchOf(context, table, query),
  );
  const sums = summed.map((field) => {
    const zero = `0::${field.sqlType}`;
    return `coalesce(sum(${expressionOf(field)}), ${zero})::text`;
  });
  const field = table.all.get(by?.split(':')[0] ?? '');
  const key = field ? groupKey(field) : 'null';
  const sql = `select ${key}::text as key, count(*), array[${sums}]::text[] as sums from "${table.sqlName}"
    where owner_id = :ownerId and ${where || 'true'} and ${search.sql}
    ${field ? `group by ${key} order by 1 limit ${MAX_GROUPS + 1}` : ''}`;
  const values = { ...parameters, ...search.parameters, timeZone: readerOf(context).timeZone };
  const groups = await context.db.query.list(Group, sql, values, { replan: true });
  if (groups.length > MAX_GROUPS)
    throw invalidField('by', 'core.resource.too_many_groups', { count: MAX_GROUPS });
  const declared = [...(field?.choices?.(field).keys() ?? []), null];
  return field?.choices
    ? groups.sort((a, b) => declared.indexOf(a.key) - declared.indexOf(b.key))
    : groups;
}

function groupKey(field: TableField): string {
  const value = expressionOf(field);
  if (field.sqlType === 'date') return `to_char(${value}, 'YYYY-MM')`;
  return field.range ? `to_char(${value} at time zone :timeZone, 'YYYY-MM')` : value;
}
