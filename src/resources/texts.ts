import { hasText, humanize, type Translate } from '../core/platform.ts';
import type { Table } from './table.ts';

/** The labels that follow from a declaration's names. A text in locales/ says otherwise. */
export function defaultTextsOf({
  name,
  singular,
  fields,
  actions,
  declaration,
}: Table): Record<string, string> {
  const texts = { [`${name}.title`]: humanize(name), [`${name}.one`]: humanize(singular) };
  for (const field of [...fields, ...actions.flatMap((action) => action.fields)]) {
    texts[field.label] = humanize(field.reference ? field.key.slice(0, -2) : field.key);
    for (const [value, label] of field.choices?.(field) ?? [])
      if (label.startsWith(`${name}.`)) texts[label] = humanize(value);
  }
  for (const action of actions) texts[`${name}.actions.${action.name}`] = humanize(action.name);
  for (const panel of Object.keys(declaration.panels ?? {}))
    texts[`${name}.panels.${panel}`] = humanize(panel);
  return texts;
}

/** The key of a sentence such as `added`: the resource's own if it has one, or else core's. */
export const sentenceKey = ({ name }: Table, sentence: string): string =>
  hasText(`${name}.${sentence}`) ? `${name}.${sentence}` : `core.resource.${sentence}`;

/** A name inside a sentence. An abbreviation keeps its capitals. */
const inSentence = (name: string): string =>
  name.replace(/^\p{Lu}(?!\p{Lu})/u, (first) => first.toLowerCase());

export const sentence = (t: Translate, table: Table, key: string): string =>
  t(sentenceKey(table, key), {
    one: inSentence(t(`${table.name}.one`)),
    many: inSentence(t(`${table.name}.title`)),
  });
