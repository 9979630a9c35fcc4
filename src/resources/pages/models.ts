// What every page of a resource knows of it, and its table of records.
import type { Context, Model } from '../../core/index.ts';
import { type Deed, may } from '../access.ts';
import type { Row } from '../declaration.ts';
import type { Cell, TableField } from '../fields/field.ts';
import { totals } from '../read.ts';
import { hasTags, type Query } from '../schemas.ts';
import { readerOf } from '../system.ts';
import type { Table } from '../table.ts';
import { sentence } from '../texts.ts';
import { cut, showing, titleOf } from '../titles.ts';

const MAX_CELL_LENGTH = 120;

/** Whether there is a route, as in `GET /new`, and the user may use it for any record. */
export function offers(context: Context, table: Table, route: string, deed: Deed): boolean {
  return table.served.has(route.replace(' ', ` /${table.name}`)) && may(context, table, deed);
}

/** `resource` in each of its templates. */
export function resourceModel(context: Context, table: Table) {
  const { t } = context;
  return {
    name: table.name,
    path: `/${table.name}`,
    title: t(`${table.name}.title`),
    one: t(`${table.name}.one`),
    newOne: sentence(t, table, 'new'),
    canRetag: hasTags(table) && offers(context, table, 'POST /bulk', 'update'),
    canRead: offers(context, table, 'GET ', 'read'),
    canCreate: offers(context, table, 'GET /new', 'create'),
    canChange: offers(context, table, 'GET /change', 'update'),
    canDelete: offers(context, table, 'POST /bulk', 'delete'),
    canImport: offers(context, table, 'GET /import', 'create'),
    canExport: offers(context, table, 'GET /export', 'read'),
  };
}

/** For the template `_table`. The foot sums the amounts of all that the query finds. */
export async function gridOf(
  context: Context,
  table: Table,
  items: Row[],
  columns: TableField[],
  query: Query,
  knownTitles?: Map<unknown, Cell>,
): Promise<Model> {
  const amounts = items.length > 0 ? columns.filter(({ quantity }) => quantity === 'amount') : [];
  // A reference and an address have links of their own.
  const plain = columns.filter(
    ({ reference, type, section }) => !reference && !section && !/^(url|tags)$/.test(type),
  );
  const main =
    plain.find((field) => table.title.includes(field)) ?? plain.find(({ choices }) => !choices);
  const [show, [all]] = await Promise.all([
    showing(context, [...new Set([...columns, ...table.title])], items, 0, knownTitles),
    amounts.length > 0 ? totals(context, table, query, amounts) : [],
  ]);
  const heads = columns.map((field) => ({
    field,
    label: context.t(field.label),
    kind:
      field === main
        ? 'main'
        : field.quantity && field.type !== 'serial'
          ? 'number'
          : field.range
            ? 'short'
            : '',
  }));

  const rows = items.map((record) => {
    const href = `/${table.name}/${record.id}`;
    const cells = heads.map(({ field, label, kind }) => {
      const shown: Cell = show(field, record);
      const text = cut(shown.text, MAX_CELL_LENGTH);
      const { badge, tags } = shown;
      return field === main
        ? { label, kind, text: text || '–', href, badge, tags }
        : { label, kind, text, href: shown.href, badge, tags };
    });
    return { id: record.id, href, title: titleOf(context, table.title, record, show), cells };
  });

  const sumOf = (field: TableField) =>
    field.show?.(all?.sums[amounts.indexOf(field)], readerOf(context), field).text;
  return {
    headers: heads.map(({ field, label, kind }) => ({
      label,
      kind,
      ...sortOf(table, field, query),
    })),
    rows,
    needsLink: !main,
    foot:
      all &&
      heads.map(({ field, label }, n) => ({
        label,
        sum: amounts.includes(field) && sumOf(field),
        count: n === 0 && !amounts.includes(field) && all.count,
      })),
  };
}

function sortOf({ sorts }: Table, field: TableField, { sort }: Query): Model {
  const { key } = field;
  const [up, down] = key === 'createdAt' ? ['oldest', 'newest'] : [key, `-${key}`];
  const isSortable = key === 'createdAt' || sorts.includes(field);
  return {
    sort: isSortable && (sort === up ? down : up),
    direction: sort === up ? 'ascending' : sort === down && 'descending',
  };
}
