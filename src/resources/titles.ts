// Records in words: their values as a page shows them, and the titles of what they refer to.
import { z } from 'zod';
import { searchCondition } from '../collections/index.ts';
import { formatDate } from '../core/index.ts';
import { parametersOf } from './access.ts';
import type { ResourceContext, Row, Values } from './declaration.ts';
import type { Cell, TableField } from './fields/field.ts';
import { readerOf } from './system.ts';
import { expressionOf, type RowSchema, schemaOf, selectionOf } from './table.ts';
import { choosable, idsWithTitle, MAX_TITLE_DEPTH, type Target, targetOf } from './targets.ts';

const MAX_TITLE_LENGTH = 100;
const ODD_SPACE = /\s{2,}|[^\S ]/g;
const NOTHING: Cell = { text: '' };

/** A field's value in a record, as a page shows it. */
export type Show = (field: TableField, record: Values) => Cell;

export const cut = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length).toWellFormed()}…` : text;

/**
 * Reads the titles that these fields of these records refer to, with one query for each target.
 * `known` has those that a page has read already, by their ids.
 */
export async function showing(
  context: ResourceContext,
  fields: TableField[],
  records: Values[],
  depth = 0,
  known = new Map<unknown, Cell>(),
): Promise<Show> {
  const reader = readerOf(context);
  const references = depth < MAX_TITLE_DEPTH ? fields.filter(({ reference }) => reference) : [];
  const titles = new Map<string | undefined, Map<unknown, Cell>>();
  for (const [name, same] of Map.groupBy(references, ({ reference }) => reference?.target)) {
    const ids = new Set(same.flatMap(({ key }) => records.map((record) => record[key])));
    const missing = [...ids].filter((id) => id && !known.has(id));
    if (same[0] && missing.length > 0)
      titles.set(name, await titlesOf(context, same[0], missing, depth + 1));
  }
  // A field with few values has the same cells on many rows.
  const fewValues = new Map(
    fields.filter(({ choices }) => choices).map((field) => [field, new Map<unknown, Cell>()]),
  );
  return (field, record) => {
    const value = record[field.key];
    if (value === null || value === undefined) return NOTHING;
    if (field.reference)
      return titles.get(field.reference.target)?.get(value) ?? known.get(value) ?? NOTHING;
    const cells = fewValues.get(field);
    const cell = cells?.get(value) ?? field.show?.(value, reader, field) ?? { text: String(value) };
    cells?.set(value, cell);
    return cell;
  };
}

/** What a record is called. One whose title is empty goes by the time when it was added. */
export function titleOf(
  context: ResourceContext,
  title: TableField[],
  record: Values,
  show: Show,
): string {
  const parts: string[] = [];
  for (const field of title) {
    const text = cut(show(field, record).text, MAX_TITLE_LENGTH).replace(ODD_SPACE, ' ').trim();
    if (text) parts.push(field.type === 'serial' ? `#${text}` : text);
  }
  if (parts.length > 0) return parts.join(' · ');
  const { language, timeZone } = readerOf(context);
  return formatDate(String(record.createdAt), language, true, timeZone);
}

const schemas = new Map<string, RowSchema>();

/** Rows of a target with these of its fields. `rest` is SQL that goes on after its `where`. */
export async function rowsOf(
  context: ResourceContext,
  target: Target,
  fields: TableField[],
  rest: string,
  parameters: Values,
  isReadable = 'true',
): Promise<Row[]> {
  const own = [...new Set(fields)].filter(({ key }) => key !== 'createdAt');
  const select = [
    'id, created_at',
    `${isReadable} as is_readable`,
    ...(own.length ? [selectionOf(own)] : []),
  ].join(', ');
  const schema =
    schemas.get(select) ??
    schemaOf(own, { createdAt: z.string(), isReadable: z.boolean().nullable() });
  schemas.set(select, schema);
  const sql = `select ${select} from ${target.rows} ${rest}`;
  return context.db.query.list(schema, sql, { ...parametersOf(context), ...parameters });
}

/** A readable record shows the title of whatever it refers to, but links only to what the user may read. */
async function titlesOf(
  context: ResourceContext,
  field: TableField,
  ids: unknown[],
  depth: number,
): Promise<Map<unknown, Cell>> {
  const target = await targetOf(context.db, field);
  const rows = await rowsOf(
    context,
    target,
    target.title,
    'and id = any(:ids)',
    { ids },
    choosable(context, field, 'one'),
  );
  const show = await showing(context, target.title, rows, depth);
  return new Map(
    rows.map((row) => [
      row.id,
      {
        text: titleOf(context, target.title, row, show),
        href: row.isReadable && target.path ? `${target.path}/${row.id}` : undefined,
      },
    ]),
  );
}

export interface Option {
  value: string;
  label: string;
  /** As a record that refers to it shows it. */
  cell?: Cell;
}

/**
 * What the user may choose for a reference: the newest, or those whose title has the words that are
 * `wanted`, and the record that is `chosen`.
 */
export async function optionsOf(
  context: ResourceContext,
  field: TableField,
  { wanted, chosen, limit }: { wanted: string; chosen?: string; limit: number },
): Promise<Option[]> {
  const target = await targetOf(context.db, field);
  const idsWith = await idsWithTitle(context.db, target);
  const search = await searchCondition(context.db, '', {
    q: wanted,
    instead: (condition) => `id in (${idsWith(condition)})`,
  });
  // The shortest first, so that a whole title is found however many others have its words.
  const [first] = target.title.filter(({ search }) => search);
  const order = `${wanted && first ? `length(${expressionOf(first)}::text), ` : ''}created_at desc`;
  const fields = [...target.title, ...target.details];
  const mayChoose = (rows: 'one' | 'many') => `and ${choosable(context, field, rows)}`;
  const rows = await rowsOf(
    context,
    target,
    fields,
    `${mayChoose('many')} and ${search.sql} order by ${order} limit ${limit}`,
    search.parameters,
  );
  if (chosen && !rows.some(({ id }) => id === chosen))
    rows.unshift(
      ...(await rowsOf(context, target, fields, `${mayChoose('one')} and id = :chosen`, {
        chosen,
      })),
    );

  const show = await showing(context, target.title, rows, 1);
  const byTitle = Map.groupBy(rows, (row) => titleOf(context, target.title, row, show));
  const namesakes = [...byTitle.values()].filter(({ length }) => length > 1).flat();
  const showDetail = await showing(context, target.details, namesakes, 1);
  const options = new Map<string, Option>();
  for (const [title, same] of byTitle) {
    const tellsApart = (detail: TableField) =>
      new Set(same.map((row) => showDetail(detail, row).text)).size === same.length;
    const detail = same.length > 1 ? target.details.find(tellsApart) : undefined;
    for (const row of same) {
      const extra = detail ? cut(showDetail(detail, row).text, 40) || '–' : row.id.slice(-6);
      options.set(row.id, {
        value: row.id,
        label: same.length > 1 ? `${title} (${extra})` : title,
        cell: { text: title, href: target.path && `${target.path}/${row.id}` },
      });
    }
  }
  return rows.flatMap(({ id }) => options.get(id) ?? []);
}
