// Changes to several records at once. Each record goes through the write path, and all stand or none.
import { z } from 'zod';
import { type Collection, Tags, tagRoutes } from '../collections/index.ts';
import { invalidField, Problem, type Resolver, type Route, route } from '../core/index.ts';
import { isSafeMethod } from '../core/platform.ts';
import { may, rolesThatMay } from './access.ts';
import type { ResourceContext, Row, Values } from './declaration.ts';
import { afresh, scopeOf } from './read.ts';
import { bodiesOf, hasTags } from './schemas.ts';
import type { Table } from './table.ts';
import { showing, titleOf } from './titles.ts';
import { erase, forbidden, holdAll, save, takeTurn } from './write.ts';

export const Ids = z.array(z.guid()).max(1000);

export interface BulkChange {
  action: string;
  ids: string[];
  tags?: string[];
  changes?: Values;
}

const keyOf = (tag: unknown): string => String(tag).normalize().toLowerCase();

/** An `onWrite` sees one record at a time, so its refusal can say which of a selection it is about. */
async function namingRefusals(
  context: ResourceContext,
  table: Table,
  rows: Row[],
  write: (rows: Row[]) => Promise<number>,
): Promise<number> {
  if (rows.length < 2 || !table.declaration.onWrite) return write(rows);
  const show = await showing(context, table.title, rows);
  let count = 0;
  for await (const row of afresh(context, table, rows)) {
    count += await write([row]).catch((error: unknown) => {
      if (!(error instanceof Problem) || ![409, 422].includes(error.status)) throw error;
      const { key, details } = error;
      const title = titleOf(context, table.title, row, show);
      details.faults = [
        { field: null, key: 'core.bulk.refused', values: { title } },
        ...(details.faults ?? [
          { field: null, key: details.detail ?? key, values: details.values },
        ]),
      ];
      throw error;
    });
  }
  return count;
}

/** Records that the user may not read match nothing. Returns how many changed. */
export async function changeSeveral(
  context: ResourceContext,
  table: Table,
  change: BulkChange,
): Promise<number> {
  const { action, ids, tags = [], changes = {} } = change;
  const deed = action === 'delete' ? action : 'update';
  if (!may(context, table, deed)) throw forbidden();
  if (action.endsWith('tag') && tags.length === 0)
    throw invalidField('tags', 'core.invalid.required');
  const rows = await holdAll(context, table, ids, deed);
  const unwanted = new Set(tags.map(keyOf));
  const valuesFor = (row: Row): Values => {
    const own = [row.tags].flat();
    if (action === 'tag') return { tags: [...own, ...tags] };
    return action === 'untag' ? { tags: own.filter((tag) => !unwanted.has(keyOf(tag))) } : changes;
  };
  return namingRefusals(context, table, rows, async (batch) => {
    if (action === 'delete') {
      await erase(context, table, batch);
      return batch.length;
    }
    const writes = batch.map((before) => ({ before, values: valuesFor(before) }));
    const saved = await save(context, table, writes);
    return saved.filter((row, n) => row !== batch[n]).length;
  });
}

export const bulkActions = (table: Table): string[] => [
  'change',
  'delete',
  ...(hasTags(table) ? ['tag', 'untag'] : []),
];

export function bulkRoute(table: Table): Route {
  return route('POST', `/api/${table.name}/bulk`, {
    summary: `Change or delete several ${table.name}`,
    ownerRoles: rolesThatMay(table, 'update', 'delete'),
    transactional: true,
    body: z.object({
      action: z.enum(bulkActions(table)),
      ids: Ids.min(1),
      changes: bodiesOf(table).change.optional(),
      tags: Tags.optional().describe('For `tag` and `untag`'),
    }),
    response: z.object({ changed: z.int() }),
    handler: async (context) => ({ changed: await changeSeveral(context, table, context.body) }),
  });
}

/** The tags of the records that the user may read. Renaming one is a write of each record that has it. */
export function tagRoutesOf(table: Table): Route[] {
  const collection: Resolver<Collection> = async (context) => {
    if (!isSafeMethod(context.request.method)) await takeTurn(context, table, 'update');
    return {
      ...scopeOf(context, table),
      isReadOnly: !may(context, table, 'update'),
      async save(retagged) {
        const rows = await holdAll(context, table, [...retagged.keys()], 'update');
        await save(
          context,
          table,
          rows.map((before) => ({ before, values: { tags: retagged.get(before.id) } })),
        );
      },
    };
  };
  return tagRoutes(table.name, table.sqlName, collection)
    .filter(({ path }) => !path.endsWith('/bulk'))
    .map((each) => ({
      ...each,
      ownerRoles: rolesThatMay(table, each.method === 'GET' ? 'read' : 'update'),
    }));
}
