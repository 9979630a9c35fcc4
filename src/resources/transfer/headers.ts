// Which field a column of a file is. It goes by its header, and never by its position.
import { invalidField, Language, translatorFor } from '../../core/index.ts';
import { nameOf, remembering, vocabulary } from '../../lib/formats/index.ts';
import type { TableField } from '../fields/field.ts';
import { isSettable, type Table } from '../table.ts';

/** What a file may have besides the fields. */
export const STAMPS = ['id', 'createdAt', 'updatedAt'];

const usualName = vocabulary({
  quantity: 'quantity, qty, quant',
  email: 'email, e-mail address, mail',
  phone: 'phone, phone number, phone no, telephone, tel',
  description: 'description, desc',
  number: 'number, no, nr, num',
  amount: 'amount, amt',
  price: 'price, unit price',
  note: 'note, notes',
  tags: 'tags, tag',
  url: 'url, link, website',
  postcode: 'postcode, postal code, zip, zip code',
  organization: 'organization, organisation',
  color: 'color, colour',
});
const UNIT = /[([](?:in )?(.*)[)\]]\W*$|([A-Z]{0,3}\p{Sc})$/u;
const usual = (name: string): string => usualName(name) ?? name;

/** The fields that an import can fill, and a serial, by which it can find a record. */
export const importedFields = ({ fields }: Table): TableField[] =>
  fields.filter((field) => isSettable(field) || field.type === 'serial');

const inEveryLanguage = (key: string): string[] =>
  Language.options.map((each) => translatorFor(each)(key));

/** `rank` is lower for a closer match. A null key is a column that `map` leaves out. */
export type Meaning = { key: string | null; rank: number } | undefined;

/** `map` has the caller's word, as `HEADER:FIELD`. */
export function headerReader(table: Table, map: string[]): (header: string) => Meaning {
  const fields = importedFields(table);
  const keys = [...fields.map(({ key }) => key), ...STAMPS];
  const chosen = new Map(
    map.map((pair) => {
      const [, header = '', given = ''] = /^(.*):([^:]*)$/s.exec(pair) ?? [];
      const key = given && keys.find((each) => each === given || each === `${given}Id`);
      if (!header || key === undefined)
        throw invalidField('map', 'core.import.bad_map', { value: pair, options: keys.join(', ') });
      return [nameOf(header) || header.trim(), key || null];
    }),
  );

  const nouns = inEveryLanguage(`${table.name}.one`);
  const labelsOf = ({ key, label, reference }: TableField) => [
    reference ? key.slice(0, -2) : key,
    ...inEveryLanguage(label),
  ];
  const looser = (field: TableField) =>
    labelsOf(field).flatMap((label) => [
      ...nouns.map((noun) => `${noun} ${label}`),
      ...(field.reference ? [`${label} name`] : []),
      ...(field.type === 'date' || field.type === 'datetime' ? datesLike(label) : []),
      ...(field.type === 'boolean' ? [label.replace(/^is ?/i, '')] : []),
      ...(table.title.length === 1 && table.title[0] === field ? nouns : []),
    ]);
  const spellings = [
    keys.map((key): [string, string] => [key, key]),
    fields.flatMap((field) => labelsOf(field).map((label): [string, string] => [label, field.key])),
    fields.flatMap((field) => looser(field).map((label): [string, string] => [label, field.key])),
  ].map((pairs) => Map.groupBy(pairs, ([label]) => nameOf(label)));
  const byUsualName = Map.groupBy([...(spellings[1] ?? []).values()].flat(), ([label]) =>
    usual(nameOf(label)),
  );

  return remembering((header): Meaning => {
    const key = chosen.get(nameOf(header) || header.trim());
    if (key !== undefined) return { key, rank: 0 };
    // As in "Unit price (EUR)".
    const names = [nameOf(header), nameOf(header.slice(0, 200).replace(/\s*[([].*[)\]]\W*$/s, ''))];
    const found = names.flatMap((name) => [
      ...spellings.map((each) => each.get(name)),
      byUsualName.get(usual(name)),
    ]);
    const rank = found.findIndex(
      (pairs) => pairs && new Set(pairs.map(([, each]) => each)).size === 1,
    );
    const meant = found[rank]?.[0]?.[1];
    const [, inBrackets, sign] = UNIT.exec(header.slice(0, 200)) ?? [];
    if (!meant || table.all.get(meant)?.isOtherUnit?.(inBrackets ?? sign ?? '')) return undefined;
    return { key: meant, rank: rank + 1 };
  });
}

/** "Due", "Due date" and "Date due" for "Due on". */
function datesLike(label: string): string[] {
  const stem = label.replace(/ (on|at|date)$/i, '');
  return stem === label ? [] : [stem, `${stem} date`, `date ${stem}`];
}

/**
 * The key of each column, or null. Of two columns for one field, the closer match has it. Neither
 * has where they are as close, unless they have one header, which `map` could not tell apart.
 */
export function keysOf(
  headers: string[],
  meaningOf: (header: string) => Meaning,
): (string | null)[] {
  const [meanings, names] = [headers.map(meaningOf), headers.map(nameOf)];
  return meanings.map((meaning, n) => {
    const isBeaten = meanings.some(
      (other, m) =>
        meaning &&
        other?.key === meaning.key &&
        (other.rank < meaning.rank ||
          (other.rank === meaning.rank && (m < n || names[m] !== names[n]))),
    );
    return meaning && !isBeaten ? meaning.key : null;
  });
}
