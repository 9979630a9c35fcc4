// What a delete takes with it, and what keeps it from happening.
import { z } from 'zod';
import type { Context, Fill, Model } from '../../core/index.ts';
import { hasText, snakeCase } from '../../core/platform.ts';
import type { Pointers } from './target.ts';

const Count = z.object({ count: z.int() });
const RECORD_TO_DELETE = /^(\/[^/]+)\/([\da-f-]{36})\/delete\b/;

// The foreign key tells whether the rows go with their target or hold on to it.
const HAS_RULE = `exists (
  select from pg_constraint join pg_attribute on attrelid = conrelid and attnum = any(conkey)
  where conrelid = quote_ident(:table)::regclass and attname = :column
    and confdeltype::text = any(:rules))`;

/** The record that a form's action deletes, if it is such a form. */
export function recordToDelete(action: string): { path: string; id: string } | null {
  const [, path, id] = RECORD_TO_DELETE.exec(action) ?? [];
  return path && id && z.guid().safeParse(id).success ? { path, id } : null;
}

/** "12 comments", or "1 comment". */
export function countedName({ t }: Context, feature: string, count: number): string {
  const key = count === 1 && hasText(`${feature}.one`) ? 'one' : 'title';
  return t('core.counted', { count, name: t(`${feature}.${key}`).toLowerCase() });
}

export function referrerFills(feature: string, pointers: Pointers): Fill[] {
  const table = feature.replaceAll('-', '_');

  const load = (rules: string[]) => async (context: Context, given: Model) => {
    const { path, id } = recordToDelete(String(given.action)) ?? {};
    const lists = [];
    for (const [field, target] of Object.entries(pointers)) {
      if (!id || target.path !== path) continue;
      const column = snakeCase(field);
      const sql = `select count(*) from "${table}"
        where owner_id = :ownerId and "${column}" = :id and ${HAS_RULE}`;
      const values = { ownerId: context.owner.id, id, table, column, rules };
      const { count = 0 } = (await context.db.query.single(Count, sql, values)) ?? {};
      if (count > 0)
        lists.push({
          name: countedName(context, feature, count),
          path: `/${feature}?${field}=${id}`,
        });
    }
    return { lists };
  };

  return [
    { slot: 'delete.question', template: '_pointers/going-too', load: load(['c']) },
    { slot: 'problem.in_use', template: '_pointers/in-use', load: load(['a', 'r']) },
  ];
}
