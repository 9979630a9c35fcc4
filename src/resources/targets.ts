// What a reference leads to: a resource, a feature written by hand, a member or an author.
import { z } from 'zod';
import { member } from '../collections/index.ts';
import type { Database } from '../core/index.ts';
import { STAFF_ROLES } from '../core/platform.ts';
import { allowed, isOwners } from './access.ts';
import type { Fields, ResourceContext } from './declaration.ts';
import { email } from './fields/email.ts';
import type { TableField } from './fields/field.ts';
import { MEMBERS, USERS } from './fields/reference.ts';
import { string } from './fields/string.ts';
import { expressionOf, isComputed, placed, stampsOf, type Table, tables } from './table.ts';

export interface Target {
  /** SQL for its rows that are the owner's. It ends in a `where`. */
  rows: string;
  /** Where the page of each is, if it has one. */
  path?: string;
  title: TableField[];
  /** What tells two of one title apart, the best first. */
  details: TableField[];
  /** Its unique fields, by which a file may name a record. */
  keys: TableField[];
  /** It has a `search_text` with an index. */
  isIndexed?: boolean;
}

const Column = z.object({ name: z.string() });
const USUAL_TITLES = ['name', 'title', 'url'];

const fieldsOf = (name: string, fields: Fields): TableField[] => placed(name, fields, String);
const ownRows = (table: string): string => `"${table}" where owner_id = :ownerId`;

const people = (name: string, rows: string): Target => {
  const keys = fieldsOf(name, { username: string(), email: email() });
  return { rows, title: fieldsOf(name, { name: string() }), details: keys.slice(0, 1), keys };
};

const known = new Map<string, Target>([
  [USERS, people('users', 'users where true')],
  [
    MEMBERS,
    people(
      'members',
      `(select users.id, owner_id, ${member.name} as name, username, email, created_at
        from owner_members join users on users.id = user_id) as members where owner_id = :ownerId`,
    ),
  ],
]);

export function ofTable({ name, sqlName, title, columns, fields, all }: Table): Target {
  const others = [...new Set([...columns, ...fields])].filter(
    (each) => !title.includes(each) && !each.isWide && !each.select,
  );
  return {
    rows: ownRows(sqlName),
    path: `/${name}`,
    title,
    details: [...others.slice(0, 8), ...[all.get('createdAt') ?? []].flat()],
    keys: fields.filter(({ unique, reference }) => unique && !reference),
    isIndexed: true,
  };
}

/** A feature written by hand declares no title, so it goes by the usual columns, or else by its first text. */
async function byHand(db: Database, name: string): Promise<Target> {
  const table = name.replaceAll('-', '_');
  const sql = `select attname as name from pg_attribute where attrelid = quote_ident(:table)::regclass
    and atttypid in ('text'::regtype, 'varchar'::regtype) and attgenerated = '' and not attisdropped order by attnum`;
  const texts = (await db.query.list(Column, sql, { table })).map((column) => column.name);
  const usual = USUAL_TITLES.filter((column) => texts.includes(column));
  const parts = (usual.length ? usual : texts.slice(0, 1)).map(
    (column) => `nullif("${table}"."${column}", '')`,
  );
  const select = `select coalesce(${[...parts, `''`]})`;
  return {
    rows: ownRows(table),
    path: `/${name}`,
    title: fieldsOf(name, { shownTitle: string({ select }) }),
    details: stampsOf(name).slice(0, 1),
    keys: [],
  };
}

export async function targetOf(db: Database, { reference }: TableField): Promise<Target> {
  const name = reference?.target ?? '';
  const table = tables.get(name);
  const target = table ? ofTable(table) : (known.get(name) ?? (await byHand(db, name)));
  if (!table) known.set(name, target);
  return target;
}

const isStaff = ({ isSystem, owner }: ResourceContext): boolean =>
  isSystem || STAFF_ROLES.includes(owner.role);

/** SQL that holds for the rows of a field's target that the user may read, and so may choose. */
export function choosable(
  context: ResourceContext,
  { reference }: TableField,
  rows: 'one' | 'many',
): string {
  const table = tables.get(reference?.target ?? '');
  if (table) return String(allowed(context, table, 'read', rows));
  if (isStaff(context)) return 'true';
  // An outsider knows no member but themselves.
  return reference?.target === MEMBERS ? 'id = :userId' : 'false';
}

/** SQL that holds where a row's reference is empty or may be chosen. It keeps that record until the commit. */
export function isChoosable(context: ResourceContext, field: TableField, id: string): string {
  const target = field.reference?.target ?? '';
  const table = target === MEMBERS ? 'owner_members' : target.replaceAll('-', '_');
  const isIt =
    target === MEMBERS
      ? `owner_id = :ownerId and user_id = _id and ${isStaff(context) || '_id = :userId'}`
      : `id = _id and ${isOwners(table)} and ${choosable(context, field, 'one')}`;
  return `(${id} is null or exists (select from (select ${id} as _id) as _reference, "${table}"
    where ${isIt} for key share of "${table}"))`;
}

/** Given a condition on `search_text`, SQL for the rows whose `fields` refer to a title that meets it. */
export async function referringToTitle(
  db: Database,
  fields: TableField[],
  depth = 0,
): Promise<((condition: string) => string)[]> {
  const references = fields.filter(({ reference }) => reference && depth < MAX_TITLE_DEPTH);
  const conditions = [];
  for (const field of references) {
    const idsWith = await idsWithTitle(db, await targetOf(db, field), depth + 1);
    conditions.push((condition: string) => `"${field.column}" = any(array(${idsWith(condition)}))`);
  }
  return conditions;
}

/** How many references a title follows, as those of one table may run in a circle. */
export const MAX_TITLE_DEPTH = 3;

/** Given such a condition, SQL for the ids of a target's rows whose title meets it. */
export async function idsWithTitle(db: Database, { rows, title, isIndexed }: Target, depth = 0) {
  const further = await referringToTitle(db, title, depth);
  const texts = (part: string) =>
    `array[${title.filter(({ search }) => search === part).map((field) => `${expressionOf(field)}::text`)}]::text[]`;
  // The index knows more of a record than its title, so it only narrows the rows down.
  const narrows = isIndexed && !title.some(isComputed);
  return (condition: string): string =>
    [
      `select id from (select id, search_text(${texts('words')}, ${texts('parts')}) as search_text
        from ${rows} and ${narrows ? condition : 'true'} offset 0) as _titles where ${condition}`,
      ...further.map((refers) => `select id from ${rows} and ${refers(condition)}`),
    ].join(' union all ');
}
