import { z } from 'zod';
import type { Database } from '../db/database.ts';
import { type Order, type Page, PageQuery } from '../db/paging.ts';
import { line, repeatable } from '../fields.ts';
import { Tag } from '../tags/schema.ts';
import { conditionsFor } from './conditions.ts';
import { parseTerms, type Term } from './terms.ts';

export const SearchQuery = PageQuery.extend({
  q: line(2048).default('').describe('Words, "a phrase", #tag and -word'),
  tag: repeatable(z.array(Tag).max(100)).describe('Tags that must all be present'),
});
export type SearchQuery = z.output<typeof SearchQuery>;

const ROWS_TO_TRY = 1500;

/**
 * A page of one owner's rows of a table with a `search_text` column. A table without tags has no
 * `tag` in its query, and there `#word` is a word.
 *
 * Reading in list order is quickest for a common term, and the index for a rare one, and Postgres
 * often guesses wrong. So this tries the next rows in order, and else turns to the index.
 */
export async function searchPage<S extends z.ZodObject>(
  db: Database,
  schema: S,
  { table, ownerId }: { table: string; ownerId: string },
  { q, tag, ...paging }: Omit<SearchQuery, 'tag'> & { tag?: string[] } & Order,
): Promise<Page<z.output<S>>> {
  const owned = `select * from "${table}" where owner_id = :ownerId`;
  const terms = tag
    ? [...tag.map((text): Term => ({ kind: 'tag', text, excluded: false })), ...parseTerms(q)]
    : parseTerms(q).map((term): Term => (term.kind === 'tag' ? { ...term, kind: 'word' } : term));
  if (terms.length === 0) return db.query.page(schema, owned, { ownerId }, paging);

  const conditions = await conditionsFor(db, terms);
  const parameters = { ...conditions.parameters, ownerId };
  const sample = { rows: ROWS_TO_TRY, where: conditions.sql };
  const nearby = await db.query.page(schema, owned, parameters, {
    ...paging,
    sample,
    replan: true,
  });
  if (nearby.nextCursor) return nearby;

  // `offset 0` hides the order from the planner.
  const indexed = `${owned} and ${conditions.sql} offset 0`;
  return db.query.page(schema, indexed, parameters, { ...paging, replan: true });
}
