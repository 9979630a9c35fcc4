import type { Field, Place } from './field.ts';
import { WHOLE_NUMBER } from './integer.ts';

const counterOf = (collection: string, key: string): string =>
  `collection = '${collection}' and field = '${key}'`;

const countStored = ({ collection, table, key, column }: Place): string =>
  `insert into record_serials select owner_id, '${collection}', '${key}', max("${column}") from "${table}" group by owner_id
  on conflict (owner_id, collection, field) do update set last = greatest(record_serials.last, excluded.last);`;

/** 1, 2, 3 for each owner. The write path gives them out, from the table `record_serials`. */
export function serial(): Field<number, false> {
  return {
    ...WHOLE_NUMBER,
    type: 'serial',
    unique: true,
    search: 'words',
    titleRank: 10,
    show: (value) => ({ text: String(value) }),
    example: (n) => n + 1,
    objects: (place) => ({ [`${place.column}_counter`]: { create: countStored(place), drop: '' } }),
    afterAdd: ({ table, column }) => `update "${table}" set "${column}" = numbered.place
  from (select id, row_number() over (partition by owner_id order by created_at, id) as place from "${table}") as numbered
  where "${table}".id = numbered.id;`,
    afterRename: ({ collection, key }, from) =>
      `update record_serials set field = '${key}' where ${counterOf(collection, from)};`,
    beforeDrop: ({ collection, key }) =>
      `delete from record_serials where ${counterOf(collection, key)};`,
  };
}
