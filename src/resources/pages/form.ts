// Fields as a form's inputs, and what those inputs send as values.
import { z } from 'zod';
import {
  type Context,
  editForm,
  invalid,
  type Model,
  Problem,
  validate,
} from '../../core/index.ts';
import { type Fault, isUntouched } from '../../core/platform.ts';
import type { ResourceContext, Row, Values } from '../declaration.ts';
import type { Reading, TableField } from '../fields/field.ts';
import { decimalMarkOf } from '../fields/shared.ts';
import { faultsAt, readTyped } from '../fields/typed.ts';
import { readerOf } from '../system.ts';
import { isOffered, presetOf, type Table } from '../table.ts';

/** The body of a form, which `readForm` reads in the user's language and zone. */
export const AnyForm = z.looseObject({});

export const isCheckbox = ({ type, optional }: TableField): boolean =>
  type === 'boolean' && !optional;

/** What a number leaves open, the user's language settles. */
export function formReading(context: ResourceContext): Reading {
  const reader = readerOf(context);
  return { ...reader, decimal: decimalMarkOf(reader.language) };
}

function asTyped(context: ResourceContext, field: TableField, value: unknown): unknown {
  if (value === null || value === undefined) return '';
  return isCheckbox(field) ? value : (field.write?.(value, readerOf(context)) ?? String(value));
}

/** For the template `_fields`. An input begins with its field's default, or with what the URL gives it. */
export function inputsOf(context: ResourceContext, fields: TableField[], scope?: string): Model[] {
  const given: Values = scope ? {} : Object(context.request?.query);
  return fields.map((field) => {
    const { key, label, optional, choices } = field;
    const fromUrl = typeof given[key] === 'string' && !isCheckbox(field) ? given[key] : undefined;
    return {
      template: '_parts/field',
      name: key,
      collection: field.collection,
      label,
      scope,
      optional,
      required: !optional && field.empty === undefined,
      blank: presetOf(field) === undefined,
      preset: fromUrl ?? asTyped(context, field, presetOf(field)),
      options:
        choices &&
        Array.from(choices(field), ([value, text]) => ({ value, label: context.t(text) })),
      ...field.control?.(field),
    };
  });
}

/** The fields of a record that a form does not offer. A rule's refusal may still be about one of them. */
export const othersThan = ({ fields }: Table, offered: TableField[]): Model[] =>
  fields
    .filter(({ key }) => !offered.some((each) => each.key === key))
    .map(({ key, label }) => ({ name: key, label }));

export function filledIn(context: Context, { fields }: Table, record: Row): Model {
  const offered = fields.filter(isOffered);
  return editForm(
    record,
    Object.fromEntries(
      offered.map((field) => [field.key, asTyped(context, field, record[field.key])]),
    ),
  );
}

/**
 * The values that a form has sent for these fields, checked by `schema`, or a 422 with all that is
 * wrong. Of an edit form, only those that the user has changed.
 */
export function readForm(
  context: ResourceContext,
  fields: TableField[],
  schema: z.ZodObject,
): Values {
  const { request } = context;
  const sent: Values = Object(request?.body);
  const reading = formReading(context);
  const values: Values = {};
  const faults: Fault[] = [];
  for (const field of fields) {
    const typed = sent[field.key] ?? (isCheckbox(field) && isOffered(field) ? '' : undefined);
    if (typed === undefined || (request && isUntouched(request, field.key))) continue;
    try {
      const value = typeof typed === 'string' ? readTyped(field, typed, reading) : typed;
      values[field.key] = value ?? (field.optional ? null : (field.empty ?? null));
    } catch (error) {
      faults.push(...faultsAt(field.key, error));
    }
  }
  try {
    const valid = validate(schema, values);
    if (faults.length === 0) return valid;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    const unread = new Set(faults.map(({ field }) => field));
    faults.push(...(error.details.faults ?? []).filter(({ field }) => !unread.has(field)));
  }
  const placeOf = ({ field }: Fault) => fields.findIndex(({ key }) => key === field?.split('.')[0]);
  throw invalid(faults.sort((a, b) => placeOf(a) - placeOf(b)));
}

/** For a page that has no inputs to put errors beside, and so names their fields in a sentence. */
export function withLabels({ t }: Context, { all }: Table, error: unknown): never {
  for (const fault of error instanceof Problem ? (error.details.faults ?? []) : []) {
    const field = all.get(fault.field ?? '');
    if (field) fault.field = t(field.label);
  }
  throw error;
}
