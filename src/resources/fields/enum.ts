import { z } from 'zod';
import { invalidField, Language, translatorFor } from '../../core/index.ts';
import { nameOf, quoted } from '../../lib/formats/index.ts';
import type { FieldOf, FieldOptions, None, Place } from './field.ts';
import { sqlText, TEXT } from './shared.ts';

const labelOf = ({ collection, key }: Place, value: unknown): string =>
  `${collection}.options.${key}.${value}`;

/** One of a few values, each with a label. They are sorted in the order in which they are given. */
export function oneOf<
  const Value extends string,
  const O extends FieldOptions<NoInfer<Value>> = None,
>(values: readonly Value[], options?: O): FieldOf<Value, O> {
  const names: readonly string[] = values;
  const list = names.map(sqlText).join(', ');
  const spellingsOf = (place: Place, value: string): string[] =>
    [value, ...Language.options.map((each) => translatorFor(each)(labelOf(place, value)))].map(
      nameOf,
    );

  return {
    ...TEXT,
    type: 'enum',
    // A row may hold a value that a newer instance has added.
    output: z.string().meta({ enum: [...names] }),
    input: z.enum(names),
    identity: undefined,
    titleRank: 15,
    order: { key: (column) => `array_position(array[${list}], ${column})`, filler: '0' },
    choices: (place) => new Map(names.map((value) => [value, labelOf(place, value)])),
    read(text, { t }, place) {
      if (names.includes(text)) return text;
      const fitting = names.filter((value) => spellingsOf(place, value).includes(nameOf(text)));
      if (fitting.length === 1) return fitting[0];
      const labels = names.map((value) => t(labelOf(place, value))).join(', ');
      throw invalidField(null, 'core.invalid.no_option', { value: quoted(text), options: labels });
    },
    show: (value, { t }, place) => ({
      text: t(labelOf(place, value)),
      badge: 1 + (Math.max(0, names.indexOf(String(value))) % 5),
    }),
    example: (n) => names[n % names.length],
    objects: ({ table, column }) => ({
      [`${column}_check`]: {
        create: `alter table "${table}" add constraint "${table}_${column}_check" check ("${column}" in (${list}));`,
        drop: `alter table "${table}" drop constraint if exists "${table}_${column}_check";`,
      },
    }),
    fault: () =>
      (names.length === 0 ||
        new Set(names).size < names.length ||
        !names.every((value) => /^(?!null$)[a-z\d][\w-]*$/i.test(value))) &&
      'needs distinct values of letters, digits, - and _, as in enum(draft,sent)',
    ...options,
  };
}
