// Tells a row of totals from a record.
import { trimmed } from '../../lib/formats/index.ts';
import type { Values } from '../declaration.ts';
import type { TableField } from '../fields/field.ts';
import { isBlank } from '../fields/typed.ts';

const TOTAL = `(grand|sub|sous|gesamt|zwischen|end)?[ -]?(${[
  'totals?|totaal|totale|totalt|sum|summe|summa|suma|somme|gesamt|i alt|yhteensä',
  'razem|celkem|összesen|toplam|итого|всего|tổng( cộng)?|[合小総总][計计]|합계',
].join('|')})`;
const SAYS_ONLY_TOTAL = new RegExp(`^${TOTAL}( (\\(.*\\)|g[eé]n[eé]ral|geral))?:?$`, 'iu');
const SAYS_TOTAL = new RegExp(`^${TOTAL}(?!\\p{L})|(?<!\\p{L})${TOTAL}:?$`, 'iu');

// Each of the summands may have been rounded.
const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= 0.011 + Math.abs(a) / 1000;

/**
 * Is given each row in turn, as it is written and as it was read, and returns the label of one of
 * totals. That has nothing else but numbers. Where it could be a name, such as "Total Care", they
 * must be the sums of all the rows above, or of those since the last total.
 */
export function totalsFinder(fields: TableField[]) {
  const sums = new Map(
    fields.flatMap(({ key, quantity }) => (quantity ? [[key, { all: 0, section: 0 }]] : [])),
  );

  return (written: Values, read: Values): string | undefined => {
    const textAt = (key: string) => trimmed(String(written[key] ?? ''));
    const filled = fields.map(({ key }) => key).filter((key) => !isBlank(textAt(key)));
    const [label = '', ...others] = filled.filter((key) => !sums.has(key)).map(textAt);
    const numbers = filled.flatMap((key) => {
      const sum = sums.get(key);
      return sum ? { sum, value: Number(read[key] ?? 0) } : [];
    });
    const addUp = () =>
      numbers.every(
        ({ sum, value }) => value && (isNear(value, sum.all) || isNear(value, sum.section)),
      );
    const couldBe = !written.id && others.length === 0 && numbers.length > 0 && label.length < 100;
    if (couldBe && (SAYS_ONLY_TOTAL.test(label) || (SAYS_TOTAL.test(label) && addUp()))) {
      for (const sum of sums.values()) sum.section = 0;
      return label;
    }
    for (const { sum, value } of numbers) {
      sum.all += value;
      sum.section += value;
    }
    return undefined;
  };
}
