// What callers may send: records, changes, the input of actions, and the query of a list.
import { z } from 'zod';
import { SearchQuery } from '../collections/index.ts';
import type { Values } from './declaration.ts';
import type { TableField } from './fields/field.ts';
import { isOffered, isSettable, presetOf, type Table } from './table.ts';

const LIST_PARAMETER = /^(q|tag|sort|limit|cursor|fields|sum|by)$/;

/** Works something out of each table once. */
export function once<Of extends object, T>(make: (of: Of) => T): (of: Of) => T {
  const made = new WeakMap<Of, T>();
  return (of) => {
    const known = made.get(of) ?? make(of);
    made.set(of, known);
    return known;
  };
}

function inputOf(field: TableField, isNew: boolean): z.ZodType {
  // What nobody sets may still be sent back as it was read.
  if (!field.input || !isSettable(field)) return field.output.nullish().meta({ readOnly: true });
  const preset = presetOf(field);
  const schema = field.optional ? field.input.nullable() : field.input;
  if (isNew && preset === undefined && !field.readOnly) return schema;
  return schema.optional().meta({
    ...(field.readOnly && { readOnly: true }),
    ...(isNew && field.default !== undefined && { default: preset }),
  });
}

/** A type with routes of its own, as a file is, has no part in a body. */
export function bodyOf(fields: TableField[], isNew: boolean): z.ZodObject {
  const sent = fields.filter(({ routes }) => !routes);
  const example = sent.filter(isOffered).map((field) => [field.key, exampleFor(field)]);
  return z
    .object(Object.fromEntries(sent.map((field) => [field.key, inputOf(field, isNew)])))
    .meta({ examples: [Object.fromEntries(example)] });
}

function exampleFor(field: TableField): unknown {
  if (field.reference) return '019bc0f4-8a40-7c3e-9d52-6f1b2a7c4e10';
  // As in the examples of other routes, where the tests of access look for it.
  const usual = `Example ${field.key}`;
  const isText = field.search === 'words' && field.input?.safeParse(usual).success;
  return isText ? usual : field.example(0, field);
}

export const bodiesOf = once(({ fields }: Table) => ({
  create: bodyOf(fields, true),
  change: bodyOf(fields, false),
}));

export const hasTags = ({ all }: Table): boolean => all.get('tags')?.type === 'tags';

export const filterOf = ({ key, filter, input }: TableField): z.ZodType | null | undefined =>
  LIST_PARAMETER.test(key) || filter === null ? null : (filter ?? input);

/** One value or several. A form sends an empty one for "Any", and `null` finds those that have none. */
function oneOrSeveral(field: TableField, schema: z.ZodType): z.ZodType {
  const one = field.optional ? schema.nullable() : schema;
  const read = (given: unknown) => {
    const values = [given].flat().filter((each) => each !== '');
    const all = values.map((each) => (each === 'null' && !field.search ? null : each));
    return all.length > 1 || (Array.isArray(given) && given.length === 0) ? all : all[0];
  };
  return z.preprocess(read, z.union([one, z.array(one).max(200)]).optional()).optional();
}

/** All that narrows a list. */
export const filtersOf = once((table: Table) => {
  const shape: Record<string, z.ZodType> = { q: SearchQuery.shape.q };
  if (hasTags(table)) shape.tag = SearchQuery.shape.tag;
  for (const field of table.all.values()) {
    const [filter, { key, range }] = [filterOf(field), field];
    if (filter) shape[key] = oneOrSeveral(field, filter);
    const limit =
      range &&
      z.preprocess(
        (given) => (given === '' ? undefined : typeof given === 'number' ? String(given) : given),
        range.schema.optional(),
      );
    for (const end of ['From', 'To'])
      if (limit && !table.all.has(key + end)) shape[key + end] = limit.optional();
  }
  return z.object(shape);
});

export const queryOf = once((table: Table) => {
  const sorts = table.sorts.flatMap(({ key }) => [key, `-${key}`]);
  return filtersOf(table).extend({
    ...SearchQuery.pick({ limit: true, cursor: true }).shape,
    sort: z.enum(['newest', 'oldest', ...sorts]).default('newest'),
  });
});

/** What a list is asked, once it has been validated. */
export interface Query extends Values {
  q?: unknown;
  sort?: string;
  limit?: number;
  cursor?: string;
}

export function groupingsOf({ all }: Table): { sums: string[]; groups: string[] } {
  const fields = [...all.values()];
  const groupOf = ({ key, choices, reference, sqlType }: TableField) =>
    choices || reference ? key : /^(date|timestamp)/.test(sqlType) ? `${key}:month` : [];
  return {
    sums: fields
      .filter(({ quantity, type }) => quantity && type !== 'serial')
      .map(({ key }) => key),
    groups: fields.flatMap(groupOf),
  };
}

export const totalsQueryOf = once((table: Table) => {
  const { sums, groups } = groupingsOf(table);
  const oneOf = (values: string[]) =>
    values.length ? z.enum(values).optional() : z.never('core.invalid.format').optional();
  return filtersOf(table).extend({ sum: oneOf(sums), by: oneOf(groups) });
});
