// What a list does with the records that are ticked.
import { z } from 'zod';
import { TagLine } from '../../collections/index.ts';
import {
  backPath,
  type Context,
  invalidField,
  page,
  type Route,
  redirect,
  repeatable,
  view,
} from '../../core/index.ts';
import { localPath } from '../../core/platform.ts';
import { rolesThatMay } from '../access.ts';
import { bulkActions, changeSeveral, Ids } from '../bulk.ts';
import type { Values } from '../declaration.ts';
import { bodiesOf } from '../schemas.ts';
import { isOffered, type Table } from '../table.ts';
import { inputsOf, othersThan, readForm, withLabels } from './form.ts';
import { resourceModel } from './models.ts';

const Selection = z.object({ ids: repeatable(Ids) });

export function selectionPages(table: Table): Route[] {
  const { name } = table;
  // Tags have buttons of their own, and a unique value fits one record.
  const fields = table.fields.filter(
    (field) => isOffered(field) && field.type !== 'tags' && !field.unique,
  );
  const emptiable = fields.filter(({ optional }) => optional);

  const shared = {
    ownerRoles: rolesThatMay(table, 'update'),
    needsWrite: true,
    query: Selection,
    resolve: {
      resource: (context: Context) => resourceModel(context, table),
      editor: (context: Context) => ({
        count: Selection.safeParse(context.request.query).data?.ids.length ?? 0,
        inputs: inputsOf(context, fields).map((input) => ({
          ...input,
          ...{ preset: '', required: false, optional: false, blank: true },
          template: input.options ? '_parts/field' : input.template,
        })),
        emptiable: emptiable.map(({ key, label }) => ({ name: key, label })),
        others: othersThan(table, fields),
      }),
    },
  };

  const changing = [
    page('GET', `/${name}/change`, {
      ...shared,
      handler: ({ resource, editor }) => view(`${name}/_change`, { resource, editor }),
    }),

    page('POST', `/${name}/change`, {
      ...shared,
      transactional: true,
      form: `${name}/_change`,
      body: z.object({ _empty: repeatable(z.array(z.string()).max(200)) }),
      async handler(context) {
        const { request, query, body } = context;
        const sent: Values = Object(request.body);
        const changes = readForm(
          context,
          fields.filter(({ key }) => sent[key]),
          bodiesOf(table).change,
        );
        for (const { key } of emptiable) if (body._empty.includes(key)) changes[key] ??= null;
        if (Object.keys(changes).length === 0)
          throw invalidField(null, 'core.resource.nothing_to_change');
        const count = await changeSeveral(context, table, {
          action: 'change',
          ids: query.ids,
          changes,
        });
        return redirect(backPath(request) ?? `/${name}`, 'core.bulk.changed', { count });
      },
    }),
  ];

  return [
    ...(fields.length > 0 ? changing : []),

    page('POST', `/${name}/bulk`, {
      ownerRoles: rolesThatMay(table, 'update', 'delete'),
      transactional: true,
      body: Selection.extend({
        action: z.enum(bulkActions(table)),
        tags: TagLine.default([]),
        back: z.string().optional(),
      }),
      async handler(context) {
        const { action, ids, tags } = context.body;
        const back = localPath(context.body.back ?? `/${name}`);
        if (ids.length === 0) return redirect(back, 'core.bulk.select_first');
        if (action === 'change')
          return redirect(
            `/${name}/change?${new URLSearchParams([...ids.map((id): [string, string] => ['ids', id]), ['back', back]])}`,
          );
        if (action !== 'delete' && tags.length === 0) return redirect(back, 'core.bulk.type_first');
        const count = await changeSeveral(context, table, context.body).catch((error) =>
          withLabels(context, table, error),
        );
        return redirect(back, action === 'delete' ? 'core.bulk.deleted' : 'core.bulk.changed', {
          count,
        });
      },
    }),
  ];
}
