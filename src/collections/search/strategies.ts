import type { Order } from '../../core/index.ts';
import type { Paging, Parameters } from '../../core/platform.ts';
import { type Collection, parametersOf } from '../tags/repository.ts';
import type { Conditions } from './conditions.ts';
import type { Filter } from './filters.ts';
import type { Term } from './terms.ts';

/** One way to ask Postgres for a page of results. */
export interface Way {
  sql: string;
  parameters: Parameters;
  options?: Pick<Paging, 'sample'> & { replan: boolean };
}

interface List extends Way {
  meetsEveryTerm: boolean;
  /** As many as take about a millisecond to read. */
  rowsToTry: number;
}

const OF_COLLECTION = 'owner_id = :ownerId and collection = :table';
const RAREST_TAG = `(select wanted from unnest(tag_keys(:tags)) as wanted order by
  (select sum(count) from tag_counts where ${OF_COLLECTION} and key = wanted) nulls first limit 1)`;

const owned = ({ table, where }: Collection): string =>
  `select * from "${table}" where owner_id = :ownerId${where ? ` and ${where}` : ''}`;

/** All of the owner's rows. By date, only those of the rarest tag that is asked for. */
export function inListOrder(collection: Collection, terms: Term[], { orderBy }: Order): List {
  const tags = terms
    .filter(({ kind, excluded }) => kind === 'tag' && !excluded)
    .map(({ text }) => text);
  if (tags.length === 0 || collection.where || orderBy.join() !== 'created_at,id') {
    return {
      sql: owned(collection),
      parameters: parametersOf(collection),
      meetsEveryTerm: terms.length === 0,
      rowsToTry: 1500,
    };
  }
  // Postgres would expect one row of a plain join on three related columns, and so sort them all.
  const sql = `select * from (
      select owner_id, created_at, id from taggings
      where ${OF_COLLECTION} and key = ${tags.length === 1 ? 'tag_key(:tag)' : RAREST_TAG}
    ) as tagged left join lateral (
      select * from "${collection.table}" where id = tagged.id offset 0
    ) as record using (owner_id, created_at, id)`;
  return {
    sql,
    parameters: { ...collection, tags, tag: tags[0] },
    meetsEveryTerm: terms.length === 1,
    rowsToTry: 700,
  };
}

/** The owner's rows that have one value in a column, which has an index in the list's order. */
export function withValue(collection: Collection, filter: Filter, meetsEveryTerm: boolean): List {
  return {
    sql: `${owned(collection)} and "${filter.column}" = :_value`,
    parameters: { ...collection, _value: filter.value },
    // A plan for any value would look for a rare one among all rows.
    options: { replan: true },
    meetsEveryTerm,
    rowsToTry: 1500,
  };
}

/** The matches among the next rows of a list. Unless they fill the page, there may be more. */
export function amongNextRows(list: List, conditions: Conditions): Way {
  return {
    sql: list.sql,
    parameters: { ...list.parameters, ...conditions.parameters },
    options: { sample: { rows: list.rowsToTry, where: conditions.sql }, replan: true },
  };
}

/** Every match, found by the indexes and then sorted. */
export function throughIndexes(
  collection: Collection,
  { sql, shortTerms, parameters }: Conditions,
): Way {
  return {
    // `offset 0` hides the order from the planner.
    sql: `${owned(collection)} and ${sql} and ${shortTerms} offset 0`,
    parameters: { ...parametersOf(collection), ...parameters },
    options: { replan: true },
  };
}
