// A declaration with all that follows from it, worked out once.
import { singularize } from 'inflection';
import { z } from 'zod';
import { snakeCase } from '../core/platform.ts';
import type { Action, Declaration, Fields, Row } from './declaration.ts';
import { datetime } from './fields/datetime.ts';
import type { TableField } from './fields/field.ts';
import { author } from './fields/reference.ts';

export interface TableAction extends Action<Fields> {
  name: string;
  /** In its path. */
  slug: string;
  fields: TableField[];
}

export interface Table {
  /** In paths, events and the keys of texts. */
  name: string;
  sqlName: string;
  /** As its name is written, such as `order-line`. */
  singular: string;
  /** Where it is declared, from the project's folder. */
  file: string;
  declaration: Declaration;
  /** Those that are declared. */
  fields: TableField[];
  /** By key, with those that every record has. */
  all: Map<string, TableField>;
  title: TableField[];
  columns: TableField[];
  sorts: TableField[];
  actions: TableAction[];
  /** A record in JSON. */
  schema: RowSchema;
  /** The routes that it has, as in `GET /notes/new`. */
  served: Set<string>;
}

export type RowSchema = z.ZodObject & z.ZodType<Row>;

const MAX_COLUMNS = 6;
const stamp = { ...datetime(), input: undefined };
const STAMPS: Fields = {
  createdAt: stamp,
  updatedAt: stamp,
  createdById: author,
  updatedById: author,
};
const STAMP_LABELS: Record<string, string> = {
  createdAt: 'core.added_on',
  updatedAt: 'core.changed_on',
  createdById: 'core.resource.added_by',
  updatedById: 'core.resource.changed_by',
};

/** The resources that a feature serves, by name. They find each other here. */
export const tables = new Map<string, Table>();

export const isComputed = ({ sql, select }: TableField): boolean => Boolean(sql ?? select);

/** Someone can give it a value: anyone, or only code if it is `readOnly`. */
export const isSettable = (field: TableField): boolean =>
  Boolean(field.input) && !isComputed(field);

export const isOffered = (field: TableField): boolean => isSettable(field) && !field.readOnly;

/** What a new record has where it is given nothing. Undefined for a field that is required. */
export const presetOf = (field: TableField): unknown =>
  field.default ?? (field.optional ? null : field.empty);

export const isSortable = ({ order, select }: TableField): boolean => Boolean(order) && !select;

/** The resource that a field refers to, if that is no feature written by hand. */
export const targetTable = ({ reference }: TableField): Table | undefined =>
  reference && tables.get(reference.target);

export const parentsOf = ({ fields }: Table): TableField[] =>
  fields.filter(({ reference }) => reference?.isParent);

/** The resources whose records go with those of this one, each with the field that says so. */
export const childrenOf = ({ name }: Table): [Table, TableField][] =>
  [...tables.values()].flatMap((child) =>
    parentsOf(child).flatMap((field): [Table, TableField][] =>
      field.reference?.target === name ? [[child, field]] : [],
    ),
  );

/** Whether this holds for a table, or for one whose records go with its own. */
export function inFamily(
  table: Table,
  holds: (each: Table) => unknown,
  seen = new Set<Table>(),
): boolean {
  if (seen.has(table)) return false;
  seen.add(table);
  return Boolean(holds(table)) || childrenOf(table).some(([child]) => inFamily(child, holds, seen));
}

/** SQL for a field's value in a row of its table. */
export function expressionOf({
  table,
  column,
  select,
  sqlType,
  quantity,
  optional,
}: TableField): string {
  if (!select) return `"${table}"."${column}"`;
  // The sum of no rows is null.
  const query = `(${select}\n)`;
  return `(${quantity && !optional ? `coalesce(${query}, 0)` : query})::${sqlType}`;
}

export const selectionOf = (fields: Iterable<TableField>): string =>
  Array.from(fields, (field) => `${expressionOf(field)} as "${field.column}"`).join(', ');

/** The schema of records that have only these fields. */
export function schemaOf(fields: Iterable<TableField>, more?: z.ZodRawShape): RowSchema;
export function schemaOf(fields: Iterable<TableField>, more = {}): z.ZodObject {
  const shape = Array.from(fields, (field) => [
    field.key,
    field.optional || isComputed(field) ? field.output.nullable() : field.output,
  ]);
  return z.object({ id: z.string(), ...Object.fromEntries(shape), ...more });
}

export function placed(
  collection: string,
  fields: Fields,
  labelOf: (key: string) => string,
): TableField[] {
  const table = collection.replaceAll('-', '_');
  return Object.entries(fields).map(([key, field]) => ({
    ...field,
    ...{ collection, table, key, column: snakeCase(key), label: labelOf(key) },
  }));
}

export const stampsOf = (collection: string): TableField[] =>
  placed(collection, STAMPS, (key) => STAMP_LABELS[key] ?? key);

/** Names that are no field are left out here, and refused by `faultsOf`. */
export function tableOf(name: string, declaration: Declaration, file: string): Table {
  const labelOf = (key: string) => `${name}.fields.${key}`;
  const fields = placed(name, declaration.fields ?? {}, labelOf);
  const all = new Map([...fields, ...stampsOf(name)].map((field) => [field.key, field]));
  const named = (keys?: string | string[]) =>
    keys && [keys].flat().flatMap((key) => all.get(key) ?? []);
  const title = named(declaration.title) || usualTitle(fields);
  const columns = named(declaration.columns) || usualColumns(fields, title);
  const actions = Object.entries(declaration.actions ?? {}).map(([action, spec]) => ({
    ...spec,
    name: action,
    slug: snakeCase(action).replaceAll('_', '-'),
    fields: placed(name, spec.input ?? {}, labelOf),
  }));
  return {
    name,
    sqlName: name.replaceAll('-', '_'),
    singular: declaration.singular ?? name.replace(/[^-]+$/, (last) => singularize(last)),
    file,
    declaration,
    fields,
    all,
    title,
    columns,
    sorts: named(declaration.sorts) || columns.filter(isSortable),
    actions,
    schema: schemaOf(all.values()),
    served: new Set(),
  };
}

/** The first text that every record has. Else its number, what it refers to, and a day or an amount. */
function usualTitle(fields: TableField[]): TableField[] {
  const ranked = fields
    .filter(({ titleRank }) => titleRank)
    .sort((a, b) => (a.titleRank ?? 0) - (b.titleRank ?? 0));
  const [texts, others] = [
    ranked.filter(({ titleRank = 0 }) => titleRank < 10),
    ranked.filter(({ titleRank = 0 }) => titleRank >= 10),
  ];
  const text = texts.find(({ optional }) => !optional);
  if (text) return [text];
  const isRecord = ({ type }: TableField) => type.startsWith('ref(');
  const numbers = others.filter(({ type }) => type === 'serial');
  const rest = others.filter((field) => !isRecord(field) && !numbers.includes(field));
  const telling = [
    ...texts.filter(({ type }) => type === 'string').slice(0, 1),
    ...numbers,
    ...others.filter(isRecord).slice(0, 2),
    ...rest.slice(0, 1),
  ];
  return telling.length ? telling.slice(0, 3) : texts.slice(0, 1);
}

function usualColumns(fields: TableField[], title: TableField[]): TableField[] {
  return fields.filter((field) => !field.isWide || title.includes(field)).slice(0, MAX_COLUMNS);
}
