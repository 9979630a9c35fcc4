import { randomUUIDv7 } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import {
  everyRow,
  instant,
  NEWEST_FIRST,
  notFound,
  type Page,
  type PageQuery,
  type Services,
} from '../core/index.ts';
import { allowed } from './access.ts';
import type { Fields, ResourceContext, Written } from './declaration.ts';
import type { TableField } from './fields/field.ts';
import { find, isId } from './read.ts';
import type { Table } from './table.ts';
import { choosable, targetOf } from './targets.ts';
import { rowsOf } from './titles.ts';

export const HistoryEntry = z.object({
  id: z.string(),
  action: z.string().describe('`created`, `updated`, `deleted` or the name of an action'),
  actorId: z.string().nullable(),
  changes: z
    .record(z.string(), z.array(z.unknown()))
    .describe('For each field, its old and its new value'),
  createdAt: instant.overwrite((time) => time.replace(/(?<=\.\d{3})\d+/, '')),
});
export type HistoryEntry = z.output<typeof HistoryEntry>;

const ENTRIES = 'select * from record_history where owner_id = :ownerId and collection = :name';

export async function addHistory(
  { db, owner, user }: ResourceContext,
  table: Table,
  writes: Written<Fields>[],
): Promise<void> {
  const entries = writes.map(({ before, after, action }) => {
    const changes = table.fields
      .map(({ key }) => [key, [before?.[key] ?? null, after?.[key] ?? null]] as const)
      .filter(([, [old, fresh]]) => !isDeepStrictEqual(old, fresh));
    return {
      id: randomUUIDv7(),
      record: (after ?? before)?.id,
      action,
      changes: Object.fromEntries(changes),
    };
  });
  await db.query.execute(
    `insert into record_history (id, owner_id, collection, record_id, action, actor_id, changes)
     select id, :ownerId, :name, record, action, :userId, changes
     from jsonb_to_recordset(:entries) as given (id uuid, record uuid, action text, changes jsonb)`,
    {
      ownerId: owner.id,
      name: table.name,
      userId: user?.id ?? null,
      entries: JSON.stringify(entries),
    },
    { prepared: true },
  );
}

/** Newest first. That of a deleted record is for those who may read every record. */
export async function historyOf(
  context: ResourceContext,
  table: Table,
  id: string,
  query: PageQuery,
): Promise<Page<HistoryEntry>> {
  const record = await find(context, table, id);
  if (!record && allowed(context, table, 'read') !== true) throw notFound();
  const parameters = { ownerId: context.owner.id, name: table.name, id };
  const sql = `${ENTRIES} and record_id = :id`;
  const page = await context.db.query.page(HistoryEntry, sql, parameters, {
    ...query,
    ...NEWEST_FIRST,
  });
  if (!record && page.items.length === 0) throw notFound();
  for (const field of table.fields.filter(({ reference }) => reference))
    await hideUnreadable(context, field, page.items, record?.[field.key]);
  return page;
}

/** A record shows what it refers to now, but what it once referred to only to those who may read that. */
async function hideUnreadable(
  context: ResourceContext,
  field: TableField,
  entries: HistoryEntry[],
  current: unknown,
): Promise<void> {
  const condition = choosable(context, field, 'one');
  if (condition === 'true') return;
  const { key } = field;
  const ids = entries.flatMap(({ changes }) => changes[key] ?? []).filter(isId);
  const target = await targetOf(context.db, field);
  const rows = await rowsOf(context, target, [], `and ${condition} and id = any(:ids)`, { ids });
  const shown = new Set([current, ...rows.map(({ id }) => id)]);
  for (const { changes } of entries) {
    const pair = changes[key]?.map((id) => (shown.has(id) ? id : null));
    if (pair?.some(Boolean)) changes[key] = pair;
    else delete changes[key];
  }
}

/** For "Download my data". */
export function allHistory({ db }: Services, { name }: Table, ownerId: string) {
  const paging = { orderBy: ['record_id', 'created_at', 'id'], limit: 500 };
  return everyRow(
    db,
    HistoryEntry.extend({ recordId: z.string() }),
    ENTRIES,
    { ownerId, name },
    paging,
  );
}
