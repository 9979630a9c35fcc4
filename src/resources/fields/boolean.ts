import { z } from 'zod';
import { fromText, invalidField } from '../../core/index.ts';
import { nameOf, quoted, vocabulary } from '../../lib/formats/index.ts';
import type { FieldOf, FieldOptions, None } from './field.ts';

const answerTo = vocabulary({
  yes: 'yes, y, true, t, 1, x, on, ja, j, wahr, oui, vrai, sí, sim, verdadero, vero, tak, prawda, waar, ano, igen, evet, kyllä, да, истина, có, đúng, 是, はい, 예',
  no: 'no, n, false, f, 0, off, nein, falsch, non, faux, não, falso, nie, nee, nej, onwaar, fałsz, ne, nem, hayır, ei, нет, ложь, không, sai, 否, いいえ, 아니요',
});
const CHOICES = new Map([
  ['true', 'core.boolean.true'],
  ['false', 'core.boolean.false'],
]);

/** Yes or no. Unless it is optional, it is a checkbox, and false when it is left out. */
export function boolean<const O extends FieldOptions<boolean> = None>(
  options?: O,
): FieldOf<boolean, O, false> {
  return {
    type: 'boolean',
    sqlType: 'boolean',
    prisma: 'Boolean',
    output: z.boolean(),
    input: z.boolean(),
    empty: false,
    filter: fromText(z.boolean()),
    order: { filler: 'false' },
    choices: () => CHOICES,
    control: () => (options?.optional ? {} : { template: '_resource/_checkbox' }),
    read(text) {
      if (/^[✓✔☑✅]\uFE0F?$/u.test(text)) return true;
      if (/^[✗✘☐❌]$/u.test(text)) return false;
      // Without its punctuation, 1.0 or -1 would pass for another number.
      const answer = /\d/.test(text) && text.length > 1 ? undefined : answerTo(nameOf(text));
      if (!answer) throw invalidField(null, 'core.invalid.yes_or_no', { value: quoted(text) });
      return answer === 'yes';
    },
    show: (value, { t }) => ({ text: t(`core.boolean.${value}`) }),
    example: (n) => n % 2 === 0,
    ...options,
  };
}
