import { splitTags, tagsIn } from '../../../collections/index.ts';
import {
  type DayOrder,
  type Entry,
  holdsSomething,
  nameOf,
  readTimes,
  sheetDate,
  splitList,
} from '../../../lib/formats/index.ts';
import { layoutsOf } from './addresses.ts';
import { birthdayOf } from './cell-birthday.ts';
import { listsOf, type Placed, SEVERAL } from './cell-lists.ts';
import { namesOf } from './cell-names.ts';
import { type Field, isUnset } from './headers.ts';
import { Origin } from './origin.ts';
import { type Extra, noteWith } from './parts.ts';

/** A contact from a row, or from anything that has been made to look like one. */
export function toEntry(cells: Placed[], order?: DayOrder, isOurs = false): Entry {
  const byField = Map.groupBy(cells, ({ column }) => (column instanceof Object ? 'list' : column));
  const all = (field: Field) => byField.get(field) ?? [];
  const filled = (field: Field) => all(field).filter(({ value }) => value);
  const texts = (field: Field) => filled(field).map(({ value }) => value);
  const isSaid = ({ value }: Placed) => holdsSomething(value) && !isUnset(nameOf(value));

  const { left: leftOfNames, ...names } = namesOf(all);
  const { left: leftOfBirthday, ...birthday } = birthdayOf(filled, order);
  const { left: leftOfLists, ...lists } = listsOf(byField.get('list') ?? [], isOurs);
  const [organization, ...otherOrganizations] = filled('organization');
  const extras = [...leftOfNames, ...otherOrganizations, ...leftOfBirthday, ...all('extra')];
  const ownNote = texts('note').join('\n\n');
  const { note, unread } = noteWith(ownNote, labelled(extras.filter(isSaid)));
  const times = readTimes(
    sheetDate(texts('created')[0] ?? ''),
    sheetDate(texts('updated')[0] ?? ''),
    order,
  );

  // Google's own groups begin with a star, and every contact is in "myContacts".
  const groups = texts('groups')
    .flatMap((cell) => splitList(cell, SEVERAL))
    .filter((group) => !/^\* my ?contacts$/i.test(group.trim()));
  const tags = [
    ...groups.map((group) => group.replace(/^\* /, '')),
    ...texts('categories').flatMap((cell) => splitList(cell, ';')),
    ...texts('tags').flatMap(isOurs ? splitTags : tagsIn),
  ];
  const origin = new Origin({
    layouts: layoutsOf(lists.addresses),
    formerly: note === ownNote ? undefined : { note: ownNote },
    isFromTable: !isOurs,
  });
  const unknown = [...(byField.get(undefined) ?? []), ...leftOfLists].filter(isSaid);
  return {
    ...times,
    fields: {
      ...names,
      organization: organization?.value,
      birthday: birthday.day,
      note,
      tags,
      ...lists,
      origin,
    },
    warnings: [times.warnings, birthday.warning ?? []].flat(),
    unread: [...unknown.map(({ header }) => header), ...unread],
  };
}

/** Google has "Relation 1 - Label" beside "Relation 1 - Value". */
function labelled(cells: Placed[]): Extra[] {
  const stemOf = ({ header }: Placed) =>
    header
      .slice(0, 200)
      .trim()
      .replace(/(?<=\d) - \w+$/, '');
  const isLabel = ({ header }: Placed) => /\d - (label|type|service)$/i.test(header);
  const labels = new Map(
    cells.filter(isLabel).map((cell) => [stemOf(cell), cell.value.slice(0, 200)]),
  );
  return cells
    .filter((cell) => !isLabel(cell))
    .map((cell) => [labels.get(stemOf(cell)) ?? stemOf(cell), cell.value]);
}
