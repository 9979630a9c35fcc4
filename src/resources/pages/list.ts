import { mostUsedTags } from '../../collections/index.ts';
import { type Context, type Model, page, type Route, validate, view } from '../../core/index.ts';
import { rolesThatMay } from '../access.ts';
import type { Values } from '../declaration.ts';
import type { TableField } from '../fields/field.ts';
import { faultsAt, readTyped } from '../fields/typed.ts';
import { list, scopeOf } from '../read.ts';
import { filterOf, filtersOf, hasTags, queryOf } from '../schemas.ts';
import type { Table } from '../table.ts';
import { sentence } from '../texts.ts';
import { formReading } from './form.ts';
import { gridOf, resourceModel } from './models.ts';

const ENDS = ['From', 'To'];

/** A limit that cannot be read is left out and named, as it may be one that is still being typed. */
function readQuery(context: Context, table: Table) {
  const given: Values = { ...Object(context.request.query) };
  const notices: string[] = [];
  for (const field of table.fields.filter(({ range, quantity }) => range && quantity)) {
    for (const name of ENDS.map((end) => field.key + end)) {
      const typed = given[name];
      if (typeof typed !== 'string' || table.all.has(name)) continue;
      try {
        given[name] = readTyped(field, typed, formReading(context)) ?? undefined;
      } catch (error) {
        given[name] = undefined;
        notices.push(...faultsAt(name, error).map(({ key, values }) => context.t(key, values)));
      }
    }
  }
  return { query: validate(queryOf(table), given), notices };
}

function filtersModel({ t, request }: Context, { name, fields }: Table): Model {
  const typed: Values = Object(request.query);
  const ranges = fields
    .filter(({ range }) => range)
    .map(({ key, label, quantity }) => ({
      label,
      isDay: !quantity,
      ends: ENDS.map((end) => ({
        name: key + end,
        label: `core.resource.${end.toLowerCase()}`,
        value: typed[key + end] ?? '',
      })),
    }));
  const optionsOf = (field: TableField) => [
    ...Array.from(field.choices?.(field) ?? [], ([value, label]) => ({ value, label: t(label) })),
    ...(field.optional ? [{ value: 'null', label: t('core.resource.none') }] : []),
  ];
  return {
    choices: fields
      .filter((field) => filterOf(field) && (field.choices || field.reference))
      .map((field) => ({
        name: field.key,
        label: field.label,
        picker: field.reference && `${name}:filter`,
        options: optionsOf(field),
      })),
    ranges,
    hasRange: ranges.some(({ ends }) => ends.some(({ value }) => value)),
  };
}

export function listPage(table: Table): Route {
  return page('GET', `/${table.name}`, {
    json: true,
    ownerRoles: rolesThatMay(table, 'read'),
    async handler(context) {
      const { query, notices } = readQuery(context, table);
      const [{ items, nextCursor }, tags] = await Promise.all([
        list(context, table, query),
        hasTags(table) ? mostUsedTags(context.db, scopeOf(context, table)) : [],
      ]);
      const resource = resourceModel(context, table);
      const typed: Values = Object(context.request.query);
      return view(`${table.name}/index`, {
        resource,
        items,
        nextCursor,
        tags,
        notices,
        grid: await gridOf(context, table, items, table.columns, query),
        filters: filtersModel(context, table),
        isFiltered: Object.keys(typed).some((key) => typed[key] && key in filtersOf(table).shape),
        selectable: resource.canChange || resource.canRetag || resource.canDelete,
        empty: items.length === 0 && sentence(context.t, table, 'empty'),
        canWrite: resource.canImport,
      });
    },
  });
}
