import { z } from 'zod';
import { type Context, type Fill, languageOf, line, type Model } from '../../core/index.ts';
import { ANY_ROLE, REDISPLAY } from '../../core/platform.ts';
import { remembering } from '../../lib/formats/index.ts';
import { may } from '../access.ts';
import type { Values } from '../declaration.ts';
import type { TableField } from '../fields/field.ts';
import { find } from '../read.ts';
import { type Table, targetTable } from '../table.ts';
import { targetOf } from '../targets.ts';
import { type Option, optionsOf, showing } from '../titles.ts';

const MAX_OPTIONS = 100;
const Chosen = z.guid().toLowerCase().optional().catch(undefined);
const Wanted = line(100)
  .refine((text) => text.isWellFormed() && !text.includes('\0'))
  .catch('');

const collatorFor = remembering((language) => new Intl.Collator(language, { numeric: true }));

/** A select with the newest records, or with those that its search box asks for, and always the one that is chosen. */
export async function picker(
  context: Context,
  table: Table,
  field: TableField,
  value: unknown,
): Promise<Model & { options: Option[] }> {
  const { request, params, db, owner } = context;
  const sent: Values = Object(request.body ?? request.query);
  const chosen = Chosen.parse(value);
  const wanted = Wanted.parse(sent[`${REDISPLAY}:${field.key}`]);
  const found = await optionsOf(context, field, { wanted, chosen, limit: MAX_OPTIONS + 1 });
  const others = found.filter((option) => option.value !== chosen);
  const current = found.filter((option) => option.value === chosen);

  // A record keeps a reference to what the user may not read.
  const record = chosen && current.length === 0 ? await find(context, table, params.id) : null;
  if (chosen && record?.[field.key] === chosen)
    current.push({
      value: chosen,
      label: (await showing(context, [field], [record]))(field, record).text,
    });

  const { compare } = collatorFor(languageOf(request));
  const shown = others.slice(0, MAX_OPTIONS).sort((a, b) => compare(a.label, b.label));
  const target = targetTable(field);
  const mayAdd = target ? may(context, target, 'create') : owner.canWrite;
  return {
    options: [...current, ...shown],
    chosen: current[0]?.value,
    wanted,
    count: shown.length,
    hasMore: others.length > MAX_OPTIONS,
    path: mayAdd && (await targetOf(db, field)).path,
  };
}

/** The slot `NAME:choice`, which is a form's field. */
export function pickerFill(table: Table): Fill {
  function fieldNamed({ name, scope }: Model, { request }: Context): TableField {
    const action = table.actions.find(
      ({ slug }) => slug === scope || request.routeOptions.url?.endsWith(`/:id/${slug}`),
    );
    const field = [...(action?.fields ?? []), ...table.fields].find(({ key }) => key === name);
    if (!field?.reference) throw new Error(`The resource ${table.name} has no reference "${name}"`);
    return field;
  }

  return {
    slot: `${table.name}:choice`,
    template: '_pointers/choice',
    ownerRoles: ANY_ROLE,
    load: (context: Context, given: Model) =>
      picker(context, table, fieldNamed(given, context), given.value),
  };
}
