// The schema that a declaration asks for. `npm run db -- diff` compares it with the one that is committed.
import { hash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { messageOf, projectPath, StartError } from '../core/platform.ts';
import type { SchemaObject, TableField } from './fields/field.ts';
import { MEMBERS } from './fields/reference.ts';
import { sqlText } from './fields/shared.ts';
import { sortKeys } from './read.ts';
import { inFamily, presetOf, type Table, targetTable } from './table.ts';

const StoredField = z.object({
  type: z.string(),
  sqlType: z.string(),
  nullable: z.literal(true).optional(),
  default: z.string().optional(),
  /** The expression that Postgres computes it by. */
  sql: z.string().optional(),
  values: z.array(z.string()).optional(),
  afterAdd: z.string().optional(),
  beforeDrop: z.string().optional(),
});
export type StoredField = z.output<typeof StoredField>;

export const Snapshot = z.object({
  fields: z.record(z.string(), StoredField),
  objects: z.record(z.string(), z.object({ create: z.string(), drop: z.string() })),
});
export type Snapshot = z.output<typeof Snapshot>;

type Objects = Record<string, SchemaObject>;

export const snapshotPath = ({ file, name }: Table): string =>
  join(dirname(file), `${name}.snapshot.json`);

export function readSnapshot(path: string): Snapshot | null {
  try {
    const whole = projectPath(path);
    return existsSync(whole) ? Snapshot.parse(JSON.parse(readFileSync(whole, 'utf8'))) : null;
  } catch (error) {
    throw new StartError(`${path} cannot be read: ${messageOf(error)}`);
  }
}

export function requireMigrated(table: Table): void {
  if (isDeepStrictEqual(readSnapshot(snapshotPath(table)), snapshotOf(table))) return;
  throw new StartError(
    `${table.file}: the resource ${table.name} is ahead of its migrations. Run: npm run db -- diff`,
  );
}

export function snapshotOf(table: Table): Snapshot {
  const stored = table.fields.filter(({ select }) => !select);
  const objects = [
    index(table, 'by_id', '(owner_id, id)', 'unique '),
    index(table, 'by_date', '(owner_id, created_at, id)'),
    // The user comes first, as deleting one looks their rows up.
    index(table, 'by_creator', '(created_by_id, owner_id)'),
    index(table, 'by_updater', '(updated_by_id)'),
    ...stored.flatMap((field) => [
      field.objects?.(field),
      foreignKey(table, field),
      filterIndex(table, field),
    ]),
    ...uniqueIndexes(table),
    ...(table.declaration.sorts ? table.sorts : []).map((field) => sortIndexes(table, field)),
    search(table, stored),
  ];
  const fields = Object.fromEntries(stored.map((field) => [field.key, storedField(field)]));
  // Through JSON, which drops what is undefined.
  return JSON.parse(JSON.stringify({ fields, objects: Object.assign({}, ...objects) }));
}

function storedField(field: TableField): StoredField {
  const { type, sqlType, sql, optional } = field;
  const preset = sql ? undefined : presetOf(field);
  return {
    type,
    sqlType,
    nullable: optional || sql ? true : undefined,
    default:
      preset === undefined || preset === null ? undefined : literalOf(field.input?.parse(preset)),
    sql,
    values: type === 'enum' ? [...(field.choices?.(field).keys() ?? [])] : undefined,
    afterAdd: field.afterAdd?.(field),
    beforeDrop: field.beforeDrop?.(field),
  };
}

function literalOf(value: unknown): string {
  if (Array.isArray(value))
    return value.length ? `array[${value.map(literalOf).join(', ')}]` : `'{}'`;
  return typeof value === 'string' ? sqlText(value) : String(value);
}

/** Postgres cuts a name at 63 letters, which could make two of them one. */
function nameOf({ sqlName }: Table, purpose: string): string {
  const name = `${sqlName}_${purpose}`;
  return name.length > 63 ? `${name.slice(0, 54)}_${hash('sha1', name).slice(0, 8)}` : name;
}

function index(table: Table, purpose: string, definition: string, kind = ''): Objects {
  const name = nameOf(table, purpose);
  // Other tables' keys rest on this one, so it is never dropped, and a table that is adopted may have it.
  const stays = purpose === 'by_id';
  return {
    [purpose]: {
      create: `create ${kind}index ${stays ? 'if not exists ' : ''}${name} on "${table.sqlName}" ${definition};`,
      drop: stays ? '' : `drop index if exists ${name};`,
    },
  };
}

/** A parent that is written by hand would delete children past their rules, so those have to go first. */
export function goesWithTarget(table: Table, field: TableField): boolean {
  const hasRules = ({ declaration }: Table) => declaration.onWrite || declaration.access?.delete;
  return Boolean(field.reference?.isParent && (targetTable(field) || !inFamily(table, hasRules)));
}

/** With the owner's id, so that no reference crosses owners. It is checked at the commit, so that an owner's rows can go in any order. */
function foreignKey(table: Table, field: TableField): Objects {
  const { reference, column } = field;
  if (!reference) return {};
  const target = reference.target.replaceAll('-', '_');
  const references =
    reference.target === MEMBERS
      ? `owner_members (owner_id, user_id) on delete set null ("${column}")`
      : `"${target}" (owner_id, id)${goesWithTarget(table, field) ? ' on delete cascade' : ''}`;
  const name = nameOf(table, `owner_id_${column}_fkey`);
  const isByHand = reference.target !== MEMBERS && !targetTable(field);
  const key = isByHand
    ? `create unique index if not exists ${target}_by_id on "${target}" (owner_id, id);\n`
    : '';
  return {
    [`${column}_fkey`]: {
      create: `${key}alter table "${table.sqlName}" add constraint ${name} foreign key (owner_id, "${column}")\n  references ${references} deferrable initially deferred;`,
      drop: `alter table "${table.sqlName}" drop constraint if exists ${name};`,
    },
  };
}

function filterIndex(table: Table, { reference, choices, column }: TableField): Objects {
  return reference || choices
    ? index(table, `with_${column}`, `(owner_id, "${column}", created_at, id)`)
    : {};
}

export function uniqueSets({ fields, all, declaration }: Table): TableField[][] {
  return [
    ...fields.filter(({ unique }) => unique).map((field) => [field]),
    ...(declaration.unique ?? []).map((keys) => keys.flatMap((key) => all.get(key) ?? [])),
  ];
}

/** With the owner as text, a look-up can be served by no other index, whatever the table's statistics say. */
function uniqueIndexes(table: Table): Objects[] {
  return uniqueSets(table).map((fields) => {
    const keys = fields.map(({ column, identity = String }) => identity(`"${column}"`));
    return index(
      table,
      `unique_${fields.map(({ column }) => column).join('_')}`,
      `((owner_id::text), ${keys.join(', ')})`,
      'unique ',
    );
  });
}

function sortIndexes(table: Table, field: TableField): Objects {
  const definitionOf = (descending: boolean) =>
    `(owner_id, ${sortKeys(field, descending)
      .map((key) => `(${key})`)
      .join(', ')}, id)`;
  const [up, down] = [definitionOf(false), definitionOf(true)];
  return {
    ...index(table, `sorted_${field.column}`, up),
    ...(up !== down && index(table, `sorted_${field.column}_desc`, down)),
  };
}

/** Dropping the column drops both of its indexes. */
function search(table: Table, stored: TableField[]): Objects {
  const name = `"${table.sqlName}"`;
  // A computed column cannot be made from another.
  const columns = (part: string) =>
    stored
      .filter(({ search }) => search === part)
      .map(({ column, sqlType, sql }) =>
        sql ? `(${sql})::text` : `"${column}"${sqlType.startsWith('text') ? '' : '::text'}`,
      );
  const texts = (part: string) => `array[${columns(part).join(', ')}]::text[]`;
  const words = [texts('words'), ...columns('list')].join(' || ');
  const create = [
    `alter table ${name} add search_text text not null generated always as (\n  search_text(${words}, ${texts('parts')})\n) stored;`,
    `create index ${nameOf(table, 'by_text')} on ${name} using gin (owner_id, search_text gin_trgm_ops);`,
    `call add_short_search('${name}');`,
  ];
  return {
    search: { create: create.join('\n'), drop: `alter table ${name} drop if exists search_text;` },
  };
}
