// What a resource puts on the pages of the records that it refers to.
import { countedName, recordToDelete } from '../../collections/index.ts';
import {
  type Context,
  type Fill,
  formatDate,
  type Model,
  PageQuery,
  validate,
} from '../../core/index.ts';
import { pathOf, previousCursor } from '../../core/platform.ts';
import { rolesThatMay } from '../access.ts';
import type { Row, Values } from '../declaration.ts';
import type { TableField } from '../fields/field.ts';
import { MEMBERS } from '../fields/reference.ts';
import { list, mayEach, totals } from '../read.ts';
import { goesWithTarget } from '../snapshot.ts';
import { readerOf } from '../system.ts';
import { type Table, targetTable } from '../table.ts';
import { sentence } from '../texts.ts';
import { showing } from '../titles.ts';
import { fieldsOfNew } from './editing.ts';
import { inputsOf } from './form.ts';
import { gridOf, resourceModel } from './models.ts';

const ROWS = 20;
const MESSAGES = 200;

/** A child with a text that it cannot be without, and little else, reads as a conversation. */
function messageField({ fields }: Table, { reference }: TableField): TableField | undefined {
  const text = fields.find(({ type, optional }) => type === 'text' && !optional);
  const isSlight = (field: TableField) =>
    field === text ||
    field.reference?.isParent ||
    field.choices ||
    field.section ||
    field.type === 'member';
  return reference?.isParent && fields.every(isSlight) ? text : undefined;
}

async function messagesOf(
  context: Context,
  table: Table,
  text: TableField,
  items: Row[],
): Promise<Model[]> {
  const { language, timeZone } = readerOf(context);
  const author = table.all.get('createdById');
  const others = table.fields.filter((field) => field !== text && !field.reference?.isParent);
  const show = await showing(context, [...others, ...(author ? [author] : [])], items);
  return items.toReversed().map((record) => ({
    href: `/${table.name}/${record.id}`,
    author: author && show(author, record).text,
    createdAt: record.createdAt,
    time: formatDate(record.createdAt, language, true, timeZone),
    text: record[text.key],
    notes: others
      .filter(({ key }) => record[key])
      .map((field) =>
        field.type === 'boolean' ? { text: context.t(field.label), badge: 1 } : show(field, record),
      ),
  }));
}

async function related(
  context: Context,
  table: Table,
  field: TableField,
  id: string,
): Promise<Model | null> {
  const { t, request } = context;
  const { key, reference } = field;
  const text = messageField(table, field);
  // A page may have several lists, so each has a cursor of its own.
  const parameter = `${table.name}.${key}`;
  const typed: Values = Object(request.query);
  const { cursor } = validate(PageQuery, { cursor: typed[parameter] });
  // A long conversation shows its end.
  const query = {
    [key]: id,
    sort: reference?.isParent && !text ? 'oldest' : 'newest',
    limit: text ? MESSAGES : ROWS,
    cursor,
  };
  const { items, nextCursor } = await list(context, table, query);

  const resource = resourceModel(context, table);
  const parent =
    reference?.isParent && !table.declaration.access?.create ? targetTable(field) : undefined;
  const [mayAdd = true] = parent ? await mayEach(context, parent, ['update'], [id]) : [];
  const canAdd = resource.canCreate && mayAdd && !field.readOnly;
  if (items.length === 0 && !cursor && !canAdd) return null;

  const here = encodeURI(pathOf(request));
  const pageAt = (other: string | null) =>
    other && `${here}?${parameter}=${other}#${table.name}-${key}`;
  const offered = fieldsOfNew(table).filter((each) => each !== field);
  const isOneOfSeveral =
    reference?.target === table.name ||
    table.fields.some((other) => other !== field && other.reference?.target === reference?.target);
  const columns = table.columns.filter((each) => each !== field);
  return {
    resource,
    key,
    anchor: `${table.name}-${key}`,
    label: isOneOfSeveral && field.label,
    back: `/${reference?.target}/${id}`,
    isEmpty: items.length === 0,
    empty: sentence(t, table, 'empty'),
    messages: text && (await messagesOf(context, table, text, items)),
    grid: !text && (await gridOf(context, table, items, columns, query)),
    previousPage: cursor && pageAt(previousCursor(cursor, nextCursor)),
    nextPage: pageAt(nextCursor),
    canAdd,
    editor: canAdd &&
      reference?.isParent && {
        inputs: inputsOf(context, offered, `${table.name}-${key}`),
        hasFiles: offered.some(({ receive }) => receive),
        add: sentence(t, table, 'add'),
      },
  };
}

/** How many of the records that refer to the one being deleted the user may read. */
const counting =
  (table: Table, fields: () => TableField[]) =>
  async (context: Context, { action }: Model) => {
    const { path, id } = recordToDelete(String(action)) ?? {};
    const lists = [];
    for (const { key } of fields().filter(({ reference }) => `/${reference?.target}` === path)) {
      const [{ count = 0 } = {}] = await totals(context, table, { [key]: id }, []);
      if (count > 0)
        lists.push({
          name: countedName(context, table.name, count),
          path: `/${table.name}?${key}=${id}`,
        });
    }
    return { lists };
  };

export function relatedFills(table: Table): Fill[] {
  const references = table.fields.filter(
    ({ reference }) => reference && reference.target !== MEMBERS,
  );
  if (references.length === 0) return [];
  const where = (goes: boolean) => () =>
    references.filter((field) => goesWithTarget(table, field) === goes);
  const ownerRoles = rolesThatMay(table, 'read');
  return [
    ...references.map((field) => ({
      slot: `${field.reference?.target}:page`,
      template: `${table.name}/_related`,
      ownerRoles,
      load: (context: Context, { id }: Model) => related(context, table, field, String(id)),
    })),
    {
      slot: 'delete.question',
      template: '_pointers/going-too',
      ownerRoles,
      load: counting(table, where(true)),
    },
    {
      slot: 'problem.in_use',
      template: '_pointers/in-use',
      ownerRoles,
      load: counting(table, where(false)),
    },
  ];
}
