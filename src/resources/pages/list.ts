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
import type { Option } from '../titles.ts';
import { formReading } from './form.ts';
import { gridOf, resourceModel } from './models.ts';
import { picker } from './pickers.ts';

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

async function filtersModel(context: Context, table: Table) {
  const { t, request } = context;
  const { fields } = table;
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
  async function choiceOf(field: TableField): Promise<Model & { options: Option[] }> {
    const { key: name, label, optional } = field;
    const found = field.reference && (await picker(context, table, field, typed[name]));
    const own = Array.from(field.choices?.(field) ?? [], ([value, text]) => ({
      value,
      label: t(text),
    }));
    const none = optional ? [{ value: 'null', label: t('core.resource.none') }] : [];
    return {
      ...found,
      name,
      label,
      isPicker: Boolean(found),
      options: [...own, ...none, ...(found?.options ?? [])],
    };
  }
  const chosen = fields.filter((field) => filterOf(field) && (field.choices || field.reference));
  return {
    choices: await Promise.all(chosen.map(choiceOf)),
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
      const [{ items, nextCursor }, filters, tags] = await Promise.all([
        list(context, table, query),
        filtersModel(context, table),
        hasTags(table) ? mostUsedTags(context.db, scopeOf(context, table)) : [],
      ]);
      const options = filters.choices.flatMap((choice) => choice.options);
      const titles = new Map(options.flatMap(({ value, cell }) => (cell ? [[value, cell]] : [])));
      const resource = resourceModel(context, table);
      const typed: Values = Object(context.request.query);
      return view(`${table.name}/index`, {
        resource,
        items,
        nextCursor,
        tags,
        notices,
        grid: await gridOf(context, table, items, table.columns, query, titles),
        filters,
        isFiltered: Object.keys(typed).some((key) => typed[key] && key in filtersOf(table).shape),
        selectable: resource.canChange || resource.canRetag || resource.canDelete,
        empty: items.length === 0 && sentence(context.t, table, 'empty'),
        canWrite: resource.canImport,
      });
    },
  });
}
