// Turns `access` into SQL. Every read and every write takes its condition from here.
import { STAFF_ROLES } from '../core/platform.ts';
import type { AccessEntry, ResourceContext, Verb } from './declaration.ts';
import type { TableField } from './fields/field.ts';
import { once } from './schemas.ts';
import {
  isSettable,
  parentsOf,
  presetOf,
  type Table,
  type TableAction,
  targetTable,
} from './table.ts';

/** True and false are known from the role alone. SQL has the parameters `:ownerId` and `:userId`. */
export type Condition = boolean | string;

export type Deed = Verb | TableAction;

/** SQL for "this field leads to a record that meets `condition`", or with no target "to the user". */
type Follow = (field: TableField, target?: { table: string; condition: string }) => string;

/** For a row that is at hand. */
const fromRow: Follow = ({ table, column }, target) =>
  target
    ? `exists (select from (select "${table}"."${column}" as _id) as _reference, "${target.table}"
        where "${target.table}".id = _id and ${target.condition})`
    : `"${table}"."${column}" = :userId`;

/**
 * For a list, which begins at the user and so never reads other people's rows. With `=` in place of
 * `between`, Postgres would go by the average user, and scan a table that one user has filled.
 */
const fromUser: Follow = ({ table, column }, target) => {
  const ids = target
    ? `select id from "${target.table}" where owner_id = :ownerId and ${target.condition}`
    : 'select (select :userId::uuid) as id offset 0';
  return `"${table}".id = any(array(select _found.id from (${ids}) as _wanted, lateral (
    select id from "${table}" where owner_id = :ownerId and "${column}" between _wanted.id and _wanted.id offset 0
  ) as _found))`;
};

function joined(conditions: Condition[], word: 'and' | 'or'): Condition {
  const decisive = word === 'or';
  if (conditions.includes(decisive)) return decisive;
  const open = conditions.filter((each) => typeof each === 'string');
  return open.length ? `(${open.join(` ${word} `)})` : !decisive;
}

function alongPath(table: Table, [key = '', ...rest]: string[], follow: Follow): string {
  const field = table.all.get(key);
  const target = field && targetTable(field);
  if (!field) throw new Error(`${table.name} has no field ${key}`);
  if (!target) return follow(field);
  return follow(field, { table: target.sqlName, condition: alongPath(target, rest, follow) });
}

function byEntry(table: Table, entry: AccessEntry, role: string, follow: Follow): Condition {
  if (typeof entry === 'string') return entry === role;
  return (entry.role ?? role) === role && alongPath(table, entry.user.split('.'), follow);
}

const byDefault = (verb: Verb, role: string): boolean =>
  STAFF_ROLES.includes(role) && (verb === 'read' || role !== 'viewer');

function conditionOf(
  table: Table,
  deed: Deed,
  role: string,
  follow: Follow,
  way: Table[] = [],
): Condition {
  const verb = typeof deed === 'string' ? deed : 'update';
  const entries =
    (typeof deed === 'string' ? undefined : deed.access) ?? table.declaration.access?.[verb];
  const own =
    entries &&
    joined(
      entries.map((entry) => byEntry(table, entry, role, follow)),
      'or',
    );
  if (own !== undefined && verb !== 'read') return own;

  // A child is never readable where a parent is not, and by default is written as they are updated.
  const ofParent = verb === 'read' ? verb : 'update';
  const withoutParent = own !== undefined || byDefault(verb, role);
  const parents = parentsOf(table).flatMap((field): Condition | [] => {
    const parent = targetTable(field);
    if (parent && [...way, table].includes(parent)) return [];
    const fits = parent
      ? conditionOf(parent, ofParent, role, follow, [...way, table])
      : byDefault(verb, role);
    const followed =
      parent && typeof fits === 'string'
        ? follow(field, { table: parent.sqlName, condition: fits })
        : fits;
    if (!field.optional || followed === withoutParent) return followed;
    const isEmpty = `"${field.table}"."${field.column}" is null`;
    return joined(
      [joined([isEmpty, withoutParent], 'and'), joined([`not ${isEmpty}`, followed], 'and')],
      'or',
    );
  });
  return joined([own ?? (parents.length > 0 || byDefault(verb, role)), ...parents], 'and');
}

const knownConditions = once((_table: Table) => new Map<string, Condition>());

function forRole(table: Table, deed: Deed, role: string, rows: 'one' | 'many'): Condition {
  const key = `${typeof deed === 'string' ? deed : `action ${deed.name}`} ${rows} ${role}`;
  const known = knownConditions(table);
  const condition =
    known.get(key) ?? conditionOf(table, deed, role, rows === 'one' ? fromRow : fromUser);
  known.set(key, condition);
  return condition;
}

/** Which rows the user may do this with. `rows` says whether it is asked of one row, or to find many. */
export function allowed(
  context: ResourceContext,
  table: Table,
  deed: Deed,
  rows: 'one' | 'many' = 'one',
): Condition {
  const { owner, isSystem } = context;
  if (isSystem) return true;
  if (deed === 'create' && onlyCodeCreates(table)) return false;
  return owner.path ? forRole(table, deed, owner.role, rows) : !table.declaration.teamOnly;
}

const onlyCodeCreates = ({ fields }: Table): boolean =>
  fields.some((field) => isSettable(field) && field.readOnly && presetOf(field) === undefined);

/** Whether the user may do this with any record at all. */
export const may = (context: ResourceContext, table: Table, deed: Deed): boolean =>
  allowed(context, table, deed) !== false;

/** For a route's `ownerRoles`. */
export const rolesThatMay =
  (table: Table, ...deeds: Deed[]) =>
  (role: string): boolean =>
    deeds.some((deed) => forRole(table, deed, role, 'one') !== false);

/** The same for a route of one record, which is absent before it is forbidden. A viewer is told at once. */
export const rolesThatMayAsk =
  (table: Table, deed: Deed) =>
  (role: string): boolean =>
    rolesThatMay(table, deed)(role) ||
    ((deed === 'read' || role !== 'viewer') &&
      (STAFF_ROLES.includes(role) || rolesThatMay(table, 'read')(role)));

export const parametersOf = ({ owner, user }: ResourceContext) => ({
  ownerId: owner.id,
  userId: user?.id ?? null,
});

/** For rows that are looked up by their id or a unique field. See `uniqueIndexes`. */
export const isOwners = (table: string): string =>
  `"${table}".owner_id::text = (:ownerId::uuid)::text`;

/** Of such rows, the owner's that the user may read. */
export const readable = (context: ResourceContext, table: Table): string =>
  `${isOwners(table.sqlName)} and ${allowed(context, table, 'read')}`;
