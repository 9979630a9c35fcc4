// The forms that add, change and delete a record.
import {
  backPath,
  type Context,
  type Model,
  Problem,
  page,
  type Route,
  redirect,
  requireCurrent,
  view,
} from '../../core/index.ts';
import { commitIfAllowed } from '../../core/platform.ts';
import { may, rolesThatMay } from '../access.ts';
import { ofRecord, recordFor } from '../api.ts';
import type { Row } from '../declaration.ts';
import type { Attach, TableField } from '../fields/field.ts';
import { bodiesOf } from '../schemas.ts';
import { isOffered, isSettable, parentsOf, presetOf, type Table } from '../table.ts';
import { sentence, sentenceKey } from '../texts.ts';
import { showing, titleOf } from '../titles.ts';
import { changeInPlace, erase, forbidden, saveOne } from '../write.ts';
import { AnyForm, filledIn, inputsOf, othersThan, readForm, withLabels } from './form.ts';
import { resourceModel } from './models.ts';

/** The fields of the form that adds a record. A file can be chosen there, and later only on its page. */
export const fieldsOfNew = ({ fields }: Table): TableField[] =>
  fields.filter((field) => isOffered(field) || field.receive);

/** Takes in the form's files, one inside the other, and then runs `work` with the ways to store them. */
function withUploads<T>(
  context: Context,
  [field, ...rest]: TableField[],
  work: (all: Attach[]) => Promise<T>,
): Promise<T> {
  if (!field?.receive) return work([]);
  return field.receive(context, field, (attach) =>
    withUploads(context, rest, (others) => work(attach ? [attach, ...others] : others)),
  );
}

async function formModel(context: Context, table: Table, record?: Row): Promise<Model> {
  const offered = record ? table.fields.filter(isOffered) : fieldsOfNew(table);
  const shown =
    record ?? Object.fromEntries(table.fields.map((field) => [field.key, presetOf(field)]));
  const fixed = table.fields.filter((field) => !isOffered(field) && !field.receive);
  const show = await showing(context, record ? [...fixed, ...table.title] : [], [shown]);
  return {
    heading: record
      ? titleOf(context, table.title, record, show)
      : sentence(context.t, table, 'new'),
    inputs: inputsOf(context, offered),
    others: othersThan(table, offered),
    fixed: fixed
      .map((field) => ({ label: field.label, cell: show(field, shown) }))
      .filter(({ cell }) => cell.text),
    hasFiles: offered.some(({ receive }) => receive),
  };
}

function addingPages(table: Table): Route[] {
  const { name, fields } = table;
  const files = fields.filter(({ receive }) => receive);
  const shared = {
    ownerRoles: rolesThatMay(table, 'create'),
    needsWrite: true,
    resolve: {
      resource: (context: Context) => resourceModel(context, table),
      editor: (context: Context) => formModel(context, table),
    },
  };

  return [
    page('GET', `/${name}/new`, {
      ...shared,
      handler(context) {
        if (!may(context, table, 'create')) throw forbidden();
        return view(`${name}/new`, { resource: context.resource, editor: context.editor });
      },
    }),

    page('POST', `/${name}/new`, {
      ...shared,
      upload: files.length > 0,
      form: `${name}/new`,
      async handler(context) {
        const values = readForm(context, fields.filter(isSettable), bodiesOf(table).create);
        const { id } = await withUploads(context, files, (attachments) =>
          commitIfAllowed(context, async (scoped) => {
            const record = await saveOne(scoped, table, { values });
            // Whoever may add a record may give it its files.
            for (const attach of attachments)
              await changeInPlace({ ...scoped, isSystem: true }, table, record.id, () =>
                attach(scoped, record.id),
              );
            return record;
          }),
        );
        const next = may(context, table, 'read') ? `/${name}/${id}` : `/${name}/new`;
        return redirect(backPath(context.request) ?? next, sentenceKey(table, 'added'));
      },
    }),
  ];
}

function changingPages(table: Table): Route[] {
  const { name, fields } = table;
  const record = recordFor(table, 'update');
  const shared = {
    ...ofRecord(table, 'update'),
    needsWrite: true,
    resolve: {
      record,
      resource: (context: Context) => resourceModel(context, table),
      async editor(context: Context) {
        const found = await record(context);
        return found && formModel(context, table, found);
      },
    },
  };

  /** A conflict shows the other's value as the record's page would. */
  async function inWords(context: Context, error: unknown): Promise<never> {
    const conflicts = (error instanceof Problem && error.details.form?.conflicts) || {};
    const inConflict = fields.filter(({ key }) => key in conflicts);
    const show = await showing(context, inConflict, [conflicts]);
    Object.assign(
      conflicts,
      Object.fromEntries(inConflict.map((field) => [field.key, show(field, conflicts).text])),
    );
    throw error;
  }

  return [
    page('GET', `/${name}/:id/edit`, {
      ...shared,
      handler(context) {
        const { resource, editor, record } = context;
        return view(`${name}/_edit`, {
          resource,
          editor,
          record,
          form: filledIn(context, table, record),
        });
      },
    }),

    page('POST', `/${name}/:id/edit`, {
      ...shared,
      transactional: true,
      form: `${name}/_edit`,
      body: AnyForm.transform((): Record<string, unknown> => ({})),
      async handler(context) {
        const { request, record, body: values } = context;
        // `requireCurrent` merges into this very object.
        Object.assign(values, readForm(context, fields.filter(isSettable), bodiesOf(table).change));
        try {
          requireCurrent(request, record);
        } catch (error) {
          await inWords(context, error);
        }
        await saveOne(context, table, { before: record, values });
        return redirect(backPath(request) ?? `/${name}/${record.id}`, sentenceKey(table, 'saved'));
      },
    }),
  ];
}

function deletingPage(table: Table): Route {
  const home = parentsOf(table).find(({ optional }) => !optional);
  return page('POST', `/${table.name}/:id/delete`, {
    ...ofRecord(table, 'delete'),
    transactional: true,
    async handler(context) {
      const { record } = context;
      await erase(context, table, [record]).catch((error) => withLabels(context, table, error));
      const next = home ? `/${home.reference?.target}/${record[home.key]}` : `/${table.name}`;
      return redirect(next, sentenceKey(table, 'deleted'));
    },
  });
}

export const editingPages = (table: Table): Route[] => [
  ...addingPages(table),
  ...changingPages(table),
  deletingPage(table),
];
