import { z } from 'zod';
import {
  byId,
  type Context,
  PageQuery,
  pageOf,
  type Resolver,
  type Route,
  requireCurrent,
  route,
} from '../core/index.ts';
import { isSafeMethod } from '../core/platform.ts';
import { type Deed, rolesThatMay, rolesThatMayAsk } from './access.ts';
import { inputOf, runAction } from './actions.ts';
import type { ResourceContext, Row } from './declaration.ts';
import { HistoryEntry, historyOf } from './history.ts';
import { find, list, totals } from './read.ts';
import { bodiesOf, type Query, queryOf, totalsQueryOf } from './schemas.ts';
import type { Table } from './table.ts';
import { erase, hold, requireAllowed, saveOne } from './write.ts';

const Total = z.object({
  key: z.union([z.string(), z.boolean()]).nullable(),
  count: z.int(),
  sum: z.union([z.string(), z.number()]).optional(),
});
export type Total = z.output<typeof Total>;

/** Resolves `:id` to a record that the user may do this with. A transaction gets it locked. */
export function recordFor(table: Table, deed: Deed): Resolver<Row> {
  return async (context) => {
    const { request, params } = context;
    if (request.routeOptions.config.transactional && !isSafeMethod(request.method))
      return hold(context, table, params.id, deed);
    const row = await find(context, table, params.id);
    if (row && deed !== 'read') await requireAllowed(context, table, deed, [row]);
    return row;
  };
}

/** For a history, which outlives its record. */
export const anyId: Resolver<string> = byId(async (_context: Context, given) => given);

/** What the routes of one record share. */
export const ofRecord = (table: Table, deed: Deed) => ({
  ownerRoles: rolesThatMayAsk(table, deed),
  resolve: { record: recordFor(table, deed) },
});

export async function totalsOf(
  context: ResourceContext,
  table: Table,
  query: Query & { sum?: string; by?: string },
): Promise<{ items: Total[] }> {
  const [summed, by] = [table.all.get(query.sum ?? ''), table.all.get(query.by ?? '')];
  const groups = await totals(context, table, query, summed ? [summed] : [], query.by);
  const items = groups.map(({ key, count, sums: [sum] }) => ({
    key: by?.type === 'boolean' && key ? key === 'true' : key,
    count,
    ...(summed && { sum: summed.type === 'integer' ? Number(sum) : sum }),
  }));
  return { items };
}

export function apiOf(table: Table): Route[] {
  const { name, sqlName, schema: response, declaration } = table;
  const path = `/api/${name}`;
  const [many, one, tool] = [
    name.replaceAll('-', ' '),
    table.singular.replaceAll('-', ' '),
    table.singular.replaceAll('-', '_'),
  ];
  const ownerRoles = rolesThatMay(table, 'read');

  const history = route('GET', `${path}/:id/history`, {
    summary: `List the changes to one ${one}`,
    tool: `get_${tool}_history`,
    ownerRoles: rolesThatMayAsk(table, 'read'),
    resolve: { id: anyId },
    query: PageQuery,
    response: pageOf(HistoryEntry),
    handler: (context) => historyOf(context, table, context.id, context.query),
  });

  const actions = table.actions.map((action) =>
    route('POST', `${path}/:id/${action.slug}`, {
      ...ofRecord(table, action),
      summary: `Run "${action.name}" on one ${one}`,
      tool: `${action.slug.replaceAll('-', '_')}_${tool}`,
      errors: [409],
      transactional: true,
      body: inputOf(action),
      response,
      handler(context) {
        requireCurrent(context.request, context.record);
        return runAction(context, table, action, context.record, context.body);
      },
    }),
  );

  return [
    route('GET', path, {
      summary: `List or search ${many}`,
      tool: `search_${sqlName}`,
      ownerRoles,
      query: queryOf(table),
      response: pageOf(response),
      handler: (context) => list(context, table, context.query),
    }),

    route('POST', path, {
      summary: `Add one ${one}`,
      tool: `add_${tool}`,
      ownerRoles: rolesThatMay(table, 'create'),
      transactional: true,
      body: bodiesOf(table).create,
      response,
      status: 201,
      handler: (context) => saveOne(context, table, { values: context.body }),
    }),

    route('GET', `${path}/totals`, {
      summary: `Count ${many}, and sum one of their fields`,
      tool: `total_${sqlName}`,
      ownerRoles,
      query: totalsQueryOf(table),
      response: z.object({ items: z.array(Total) }),
      handler: (context) => totalsOf(context, table, context.query),
    }),

    route('GET', `${path}/:id`, {
      ...ofRecord(table, 'read'),
      summary: `Get one ${one}`,
      tool: `get_${tool}`,
      resource: { uri: `${name}/{id}` },
      response,
      handler: ({ record }) => record,
    }),

    route('PATCH', `${path}/:id`, {
      ...ofRecord(table, 'update'),
      summary: `Change one ${one}`,
      tool: `change_${tool}`,
      transactional: true,
      body: bodiesOf(table).change,
      response,
      handler(context) {
        requireCurrent(context.request, context.record);
        return saveOne(context, table, { before: context.record, values: context.body });
      },
    }),

    route('DELETE', `${path}/:id`, {
      ...ofRecord(table, 'delete'),
      summary: `Delete one ${one}`,
      tool: `delete_${tool}`,
      transactional: true,
      handler(context) {
        requireCurrent(context.request, context.record);
        return erase(context, table, [context.record]);
      },
    }),

    ...(declaration.history ? [history] : []),
    ...actions,
  ];
}
