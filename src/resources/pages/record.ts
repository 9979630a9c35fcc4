// A record's page: its values, the actions that are due, and its history.
import {
  type Context,
  formatDate,
  type Model,
  PageQuery,
  page,
  type Route,
  redirect,
  view,
} from '../../core/index.ts';
import { hasText, plainText } from '../../core/platform.ts';
import { rolesThatMayAsk } from '../access.ts';
import { inputOf, isDue, runAction, wrongState } from '../actions.ts';
import { anyId, ofRecord, recordFor } from '../api.ts';
import type { Row } from '../declaration.ts';
import type { TableField } from '../fields/field.ts';
import { historyOf } from '../history.ts';
import { mayEach } from '../read.ts';
import { readerOf } from '../system.ts';
import { parentsOf, stampsOf, type Table, type TableAction } from '../table.ts';
import { cut, showing, titleOf } from '../titles.ts';
import { inputsOf, othersThan, readForm, withLabels } from './form.ts';
import { offers, resourceModel } from './models.ts';

const HISTORY_ON_PAGE = 10;

function actionModel(
  context: Context,
  table: Table,
  action: TableAction,
  id: string,
  scope?: string,
): Model {
  return {
    label: `${table.name}.actions.${action.name}`,
    path: `/${table.name}/${id}/${action.slug}`,
    inputs: inputsOf(context, action.fields, scope),
    others: othersThan(table, action.fields),
  };
}

export async function recordModel(context: Context, table: Table, record: Row): Promise<Model> {
  const { name, fields, all } = table;
  const due = table.actions.filter(
    (action) =>
      offers(context, table, `POST /:id/${action.slug}`, action) && isDue(table, action, record),
  );
  const [show, [canUpdate, canDelete, ...mayRun], history] = await Promise.all([
    showing(context, [...all.values()], [record]),
    mayEach(context, table, ['update', 'delete', ...due], [record.id]),
    table.declaration.history &&
      historyModel(context, table, record.id, { limit: HISTORY_ON_PAGE }),
  ]);
  const cells = Object.fromEntries(Array.from(all, ([key, field]) => [key, show(field, record)]));
  const actions = due
    .filter((_, n) => mayRun[n])
    .map((action) => actionModel(context, table, action, record.id, action.slug));
  const hasInputs = ({ inputs }: Model) => [inputs].flat().length > 0;
  const path = `/${name}`;
  return {
    resource: resourceModel(context, table),
    record,
    title: titleOf(context, table.title, record, show),
    parents: parentsOf(table).flatMap(({ key }) => (cells[key]?.href ? cells[key] : [])),
    cells,
    details: fields
      .filter(({ section }) => !section)
      .map(({ key, label, isWide }) => ({ label, cell: cells[key], isWide })),
    sections: fields.flatMap(({ section, key, label }) =>
      section ? { template: section, name: key, label, path, record } : [],
    ),
    buttons: actions.filter((action) => !hasInputs(action)),
    forms: actions.filter(hasInputs),
    history,
    canWrite: canUpdate,
    canEdit: canUpdate && offers(context, table, 'GET /:id/edit', 'update'),
    canDelete: canDelete && offers(context, table, 'POST /:id/delete', 'delete'),
  };
}

/** Who changed what, from what to what, and when. */
async function historyModel(
  context: Context,
  table: Table,
  id: string,
  query: PageQuery,
): Promise<Model> {
  const { t } = context;
  const { language, timeZone } = readerOf(context);
  const { items, nextCursor } = await historyOf(context, table, id, query);
  const [actor] = stampsOf(table.name).filter(({ reference }) => reference);
  const sides = items.flatMap(({ changes, actorId }) =>
    [0, 1].map((side) => ({
      ...Object.fromEntries(Object.entries(changes).map(([key, pair]) => [key, pair[side]])),
      createdById: actorId,
    })),
  );
  const show = await showing(context, [...table.fields, ...(actor ? [actor] : [])], sides);

  function inWords(field: TableField, value: unknown): string {
    // It may be from before the field's type was changed.
    const fits =
      field.output.safeParse(value).success && (field.choices?.(field).has(String(value)) ?? true);
    const text = fits ? show(field, { [field.key]: value }).text : plainText(value);
    return cut(text, 300) || (value && field.reference ? t('core.resource.history.gone') : '');
  }

  const entries = items.map(({ action, actorId, changes, createdAt }) => {
    const who =
      (actor && show(actor, { createdById: actorId }).text) || t('core.resource.history.nobody');
    const own = `${table.name}.actions.${action}`;
    const isUsual = /^(created|updated|deleted)$/.test(action);
    const changed = table.fields.flatMap((field) => {
      const [from = '', to = ''] = changes[field.key]?.map((value) => inWords(field, value)) ?? [];
      const how = from && to ? 'changed' : from ? 'emptied' : 'set';
      return from || to
        ? t(`core.resource.history.${how}`, { field: t(field.label), from, to })
        : [];
    });
    return {
      summary: t(`core.resource.history.${isUsual ? action : 'ran'}`, {
        who,
        action: hasText(own) ? t(own) : action,
      }),
      createdAt,
      time: formatDate(createdAt, language, true, timeZone),
      changes: changed,
      isFolded: action === 'created' || action === 'deleted',
    };
  });
  return { entries, nextCursor };
}

function actionPages(table: Table, action: TableAction): Route[] {
  const path = `/${table.name}/:id/${action.slug}`;
  const record = recordFor(table, action);
  const hasForm = action.fields.length > 0;
  const shared = {
    ...ofRecord(table, action),
    needsWrite: true,
    resolve: {
      record,
      resource: (context: Context) => resourceModel(context, table),
      action: (context: Context) => actionModel(context, table, action, context.params.id ?? ''),
    },
  };

  const form = page('GET', path, {
    ...shared,
    handler({ resource, record, action: shown }) {
      if (!isDue(table, action, record)) throw wrongState();
      return view(`${table.name}/_action`, { resource, record, action: shown });
    },
  });

  const send = page('POST', path, {
    ...shared,
    transactional: true,
    form: hasForm ? `${table.name}/_action` : undefined,
    async handler(context) {
      const input = readForm(context, action.fields, inputOf(action));
      const running = runAction(context, table, action, context.record, input);
      await (hasForm ? running : running.catch((error) => withLabels(context, table, error)));
      return redirect(`/${table.name}/${context.record.id}`, 'core.resource.done');
    },
  });
  return hasForm ? [form, send] : [send];
}

export function recordPages(table: Table): Route[] {
  const { name } = table;
  const history = page('GET', `/${name}/:id/history`, {
    json: true,
    ownerRoles: rolesThatMayAsk(table, 'read'),
    resolve: { id: anyId },
    query: PageQuery,
    handler: async (context) =>
      view(`${name}/_history`, {
        resource: resourceModel(context, table),
        id: context.id,
        history: await historyModel(context, table, context.id, context.query),
      }),
  });

  return [
    page('GET', `/${name}/:id`, {
      ...ofRecord(table, 'read'),
      json: true,
      handler: async (context) =>
        view(`${name}/_show`, await recordModel(context, table, context.record)),
    }),
    ...(table.declaration.history ? [history] : []),
    ...table.actions.flatMap((action) => actionPages(table, action)),
  ];
}
