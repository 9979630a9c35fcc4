import { z } from 'zod';
import { snakeCase } from '../../core/platform.ts';
import type { Conditions } from './conditions.ts';

/** The value that each field must have. One that is undefined may have any. */
export type Filters = Record<string, string | boolean | undefined>;

export interface Filter {
  column: string;
  value: string | boolean;
}

/** A list's query parameter for a field. A form sends an empty one for "Any". */
export function filterBy<S extends z.ZodType>(field: S) {
  const read = (typed: unknown) =>
    field instanceof z.ZodBoolean ? (z.stringbool().safeParse(typed).data ?? typed) : typed;
  return z
    .preprocess((typed) => (typed === '' ? undefined : read(typed)), field.optional())
    .optional();
}

/** Those that are set. A reference comes first, as it is likely to leave the fewest rows. */
export function filtersIn(filters: Filters): Filter[] {
  const isReference = ({ column }: Filter) => Number(column.endsWith('_id'));
  return Object.entries(filters)
    .flatMap(([field, value]) => (value === undefined ? [] : { column: snakeCase(field), value }))
    .sort((a, b) => isReference(b) - isReference(a));
}

/**
 * The column `filter_keys` holds `column=value` for each field, in the index of the search. The
 * subquery hides the values, or Postgres would take two common ones to be common together.
 */
export function withFilters(conditions: Conditions, filters: Filter[]): Conditions {
  if (filters.length === 0) return conditions;
  const _filters = filters.map(({ column, value }) => `${column}=${value}`);
  return {
    ...conditions,
    sql: `${conditions.sql} and filter_keys @> (select :_filters::text[])`,
    parameters: { ...conditions.parameters, _filters },
  };
}
