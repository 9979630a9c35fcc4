import { z } from 'zod';
import type { Database } from '../../core/index.ts';
import { line, type Order, type Page, PageQuery, repeatable } from '../../core/index.ts';
import { columnsOf, isFull } from '../../core/platform.ts';
import type { Collection } from '../tags/repository.ts';
import { MAX_TAGS, Tag } from '../tags/schema.ts';
import { conditionsFor, type OtherPlaces } from './conditions.ts';
import { type Filters, filtersIn, withFilters } from './filters.ts';
import { amongNextRows, inListOrder, throughIndexes, type Way, withValue } from './strategies.ts';
import { parseTerms, type Term } from './terms.ts';

const MAX_TERMS = 64;
// A project's newest tickets may all be open, while the newest closed ones soon fill a page.
const MAX_LISTS_TRIED = 3;

export const SearchQuery = PageQuery.extend({
  q: line(2048)
    .refine((q) => parseTerms(q).length <= MAX_TERMS, {
      message: 'core.invalid.too_many_terms',
      params: { count: MAX_TERMS },
    })
    .default('')
    .describe('Words, "a phrase", #tag and -word'),
  tag: repeatable(z.array(Tag).max(MAX_TAGS)).describe('Tags that must all be present'),
});
export type SearchQuery = z.output<typeof SearchQuery>;

type Terms = { q: string; tag?: string[] } & OtherPlaces;

interface Search extends Terms, PageQuery, Order {
  filters?: Filters;
  /** SQL for more columns, which are worked out only for the rows of the page. */
  computed?: string;
}

/**
 * A page of one owner's rows of a table with a `search_text` column. A table without tags has no
 * `tag` in its query, and there `#word` is a word. `filters` need a `filter_keys` column.
 *
 * Reading in list order is quickest for a common term, and the index for a rare one, and Postgres
 * often guesses wrong. So this tries the next rows in order, and else turns to the index.
 */
export async function searchPage<S extends z.ZodObject>(
  db: Database,
  schema: S,
  collection: Collection,
  { q, tag, filters = {}, computed, elsewhere, ...query }: Search,
): Promise<Page<z.output<S>>> {
  const terms = termsOf(q, tag);
  const paging = { ...query, select: columnsOf(schema) };
  function read({ sql, parameters, options }: Way) {
    const whole = computed ? `select *, ${computed} from (${sql}) as "${collection.table}"` : sql;
    // The best plan for a filter depends on its value.
    const replan = Boolean(collection.where) || options?.replan;
    return db.query.page(schema, whole, parameters, { ...paging, ...options, replan });
  }

  const wanted = filtersIn(filters);
  const lists = wanted.length
    ? wanted
        .slice(0, MAX_LISTS_TRIED)
        .map((filter) => withValue(collection, filter, wanted.length + terms.length === 1))
    : [inListOrder(collection, terms, paging)];
  if (lists[0]?.meetsEveryTerm) return read(lists[0]);
  const conditions = withFilters(
    await conditionsFor(db, collection.table, terms, { elsewhere }),
    wanted,
  );
  for (const list of lists) {
    const nearby = await read(amongNextRows(list, conditions));
    if (isFull(nearby, query.cursor)) return nearby;
  }
  return read(throughIndexes(collection, conditions));
}

/** SQL for the rows of a table that a search finds, for a query of your own. */
export async function searchCondition(db: Database, table: string, { q, tag, ...places }: Terms) {
  const { sql, shortTerms, parameters } = await conditionsFor(db, table, termsOf(q, tag), places);
  return { sql: `${sql} and ${shortTerms}`, parameters };
}

function termsOf(q: string, tags?: string[]): Term[] {
  const typed = parseTerms(q);
  if (!tags) return typed.map((term) => (term.kind === 'tag' ? { ...term, kind: 'word' } : term));
  return [...tags.map((text): Term => ({ kind: 'tag', text, excluded: false })), ...typed];
}
