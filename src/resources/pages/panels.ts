// Totals on the home page: a number, or a bar chart.
import { type Context, dayIn, type Fill, type Model, validate } from '../../core/index.ts';
import { may, rolesThatMay } from '../access.ts';
import type { Fields, Panel, Values } from '../declaration.ts';
import { formatNumber } from '../fields/shared.ts';
import { type Group, totals } from '../read.ts';
import { filtersOf } from '../schemas.ts';
import { readerOf } from '../system.ts';
import type { Table } from '../table.ts';
import { showing } from '../titles.ts';

const MAX_BARS = 12;

function listOf({ name }: Table, filters: Values): string {
  const pairs = Object.entries(filters).flatMap(([key, values]) =>
    [values]
      .flat()
      .flatMap((value): [string, string][] => (value === undefined ? [] : [[key, String(value)]])),
  );
  return pairs.length ? `/${name}?${new URLSearchParams(pairs)}` : `/${name}`;
}

/** The filters for one month, within those that the panel has already. */
function inMonth(key: string, month: string, where: Values): Values {
  const [year = 0, number = 0] = month.split('-').map(Number);
  const last = `${month}-${new Date(Date.UTC(year, number, 0)).getUTCDate()}`;
  const [from, to] = [String(where[`${key}From`] ?? ''), String(where[`${key}To`] ?? last)];
  return {
    [`${key}From`]: from.startsWith(month) ? from : `${month}-01`,
    [`${key}To`]: to.startsWith(month) ? to : last,
  };
}

function monthsBefore(month: string, count: number): string {
  const day = new Date(`${month}-01`);
  day.setUTCMonth(day.getUTCMonth() - count);
  return day.toISOString().slice(0, 7);
}

/** The months up to the latest, with those that have no records, so that a gap shows as one. */
function lastMonths(groups: Group[]): Group[] {
  const undated = groups.filter(({ key }) => key === null);
  const months = groups.flatMap(({ key }) => key ?? []);
  const [first, last] = [months.at(0), months.at(-1)];
  if (!first || !last) return undated;
  const dated = Array.from({ length: MAX_BARS - undated.length }, (_, n) => monthsBefore(last, n))
    .filter((key) => key >= first)
    .map((key) => groups.find((group) => group.key === key) ?? { key, count: 0, sums: ['0'] });
  return [...dated.reverse(), ...undated];
}

async function panelModel(
  context: Context,
  table: Table,
  name: string,
  { sum, by, where: given = {} }: Panel<Fields>,
): Promise<Model | null> {
  if (!may(context, table, 'read')) return null;
  const reader = readerOf(context);
  const where = typeof given === 'function' ? given(dayIn(reader.timeZone)) : given;
  const summed = table.all.get(sum ?? '');
  const groups = await totals(
    context,
    table,
    validate(filtersOf(table), where),
    summed ? [summed] : [],
    by,
  );
  const figureOf = ({ count, sums }: Group) =>
    summed?.show?.(sums[0], reader, summed).text ?? formatNumber(count, reader.language);
  const panel = { label: `${table.name}.panels.${name}`, href: listOf(table, where) };
  const [key = '', unit] = by?.split(':') ?? [];
  const field = table.all.get(key);
  if (!field) return { ...panel, figure: groups.map(figureOf).join() };

  const sizeOf = ({ count, sums }: Group) => Math.abs(Number(sums[0] ?? count));
  const largest = groups.toSorted((a, b) => sizeOf(b) - sizeOf(a));
  const shown = unit ? lastMonths(groups) : field.reference ? largest.slice(0, MAX_BARS) : groups;
  const show = await showing(
    context,
    [field],
    shown.map((group) => ({ [key]: group.key })),
  );
  const months = new Intl.DateTimeFormat(reader.language, {
    month: 'short',
    year: 'numeric',
    timeZone: 'UTC',
  });
  const labelOf = (value: string) =>
    unit ? months.format(new Date(`${value}-01`)) : show(field, { [key]: value }).text;
  const longest = Math.max(...shown.map(sizeOf)) || 1;
  return {
    ...panel,
    isChart: true,
    more: groups.filter((group) => !shown.includes(group)).length,
    bars: shown.map((group) => ({
      label: group.key === null ? context.t('core.resource.none') : labelOf(group.key),
      href: listOf(table, {
        ...where,
        ...(unit && group.key ? inMonth(key, group.key, where) : { [key]: group.key }),
      }),
      figure: figureOf(group),
      width: Math.round((1000 * sizeOf(group)) / longest) / 10,
    })),
  };
}

export const panelFills = (table: Table): Fill[] =>
  Object.entries(table.declaration.panels ?? {}).map(([name, panel]) => ({
    slot: 'home',
    template: `${table.name}/_panel`,
    ownerRoles: rolesThatMay(table, 'read'),
    load: (context: Context) => panelModel(context, table, name, panel),
  }));
