import { z } from 'zod';
import { codeOf } from '../errors.ts';
import { invalidField } from '../http/problem.ts';
import type { Parameters } from './named-parameters.ts';

export interface Order {
  /** Selected columns that are never null. The last one is unique. */
  orderBy: string[];
  descending?: boolean;
}

export interface Paging extends Order, PageQuery {
  /** The columns to fetch, besides those of the order. Without it, all of them. */
  select?: string[];
  /** Looks only at the next so many rows, and keeps those that meet a condition. */
  sample?: { rows: number; where: string };
}

export type Page<Item> = { items: Item[]; nextCursor: string | null };

const USUAL_LIMIT = 50;
const PAGE_BYTES = 512 * 1024;
const SMALL_ROW_BYTES = Math.floor(PAGE_BYTES / USUAL_LIMIT);

/** The column that is true in the row that fills a page, if more rows follow. */
export const ENDS_EARLY = '_ends_early';

export const PageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(200).default(USUAL_LIMIT),
  cursor: z.string().max(4096).optional().describe('`nextCursor` of the page before'),
});
export type PageQuery = z.output<typeof PageQuery>;

export function pageOf<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

export const NEWEST_FIRST: Order = { orderBy: ['created_at', 'id'], descending: true };

const quoted = (column: string): string => `"${column.replaceAll('"', '""')}"`;

/** Two statements for the rows of a page, and one more. Neither sends more than a page may hold. */
interface KeysetQuery {
  /** It ends with the row that fills the page. */
  sql: string;
  /** Quicker, for a usual limit. A row that is larger than its share of a page is all null. */
  smallRowsSql: string | null;
  parameters: Parameters;
}

export function keysetQuery(sql: string, paging: Paging): KeysetQuery {
  const { orderBy, descending, cursor, limit, sample, select } = paging;
  const columns = orderBy.map(quoted);
  const fetched = select ? [...new Set([...select, ...orderBy])].map(quoted) : '*';
  const keys = cursor ? readCursor(cursor, orderBy) : [];
  const bounds = keys.map((_, index) => `:_key${index}`);
  const after = cursor ? `where (${columns}) ${descending ? '<' : '>'} (${bounds})` : '';
  const order = columns.map((column) => (descending ? `${column} desc` : column));
  const ordered = `(${sql}\n) as page ${after} order by ${order}`;
  const rows = sample
    ? `(select * from ${ordered} limit ${sample.rows}) as sample where ${sample.where} order by ${order}`
    : ordered;
  // The row past the limit tells whether there is a next page. Postgres keeps no plan for a
  // limit that it cannot see, so the usual one is written out.
  const items = `(select ${fetched} from ${rows} limit ${limit === USUAL_LIMIT ? USUAL_LIMIT + 1 : ':_limit'}) as _item`;
  const size = sizeOf(select);
  const smallRows = `select small.* from ${items}
    left join lateral (select _item.* where ${size} < ${SMALL_ROW_BYTES}) as small on true
    order by ${order.map((column) => `_item.${column}`)}`;
  return {
    smallRowsSql: limit <= USUAL_LIMIT ? smallRows : null,
    sql: `select ${fetched}, case when _bytes >= ${PAGE_BYTES} then _followed end as ${ENDS_EARLY} from (
      select *, sum(_size) over so_far as _bytes, lead(true) over so_far as _followed
      from (select *, ${size} as _size from ${items} offset 0) as sized
      window so_far as (order by ${order} rows unbounded preceding)
    ) as summed where _bytes - _size < ${PAGE_BYTES} order by ${order}`,
    parameters: {
      _limit: limit + 1,
      ...Object.fromEntries(keys.map((key, index) => [`_key${index}`, key])),
    },
  };
}

// Postgres knows the length of a text without reading it. Ids and times are too short to count.
function sizeOf(columns: string[] | undefined): string {
  if (!columns) return 'octet_length(_item::text)';
  const sizes = columns
    .filter((column) => !/^(id|created_at|updated_at)$/.test(column))
    .map((column) => `coalesce(octet_length(${quoted(column)}::text), 0)`);
  return sizes.join(' + ') || '0';
}

export function cursorAfter(row: unknown[], columns: string[], { orderBy }: Order): string {
  const keys = orderBy.map((column) => String(row[columns.indexOf(column)]));
  // Postgres text cannot hold a NUL, so no key contains the separator.
  return Buffer.from([orderBy[0], ...keys].join('\0')).toString('base64url');
}

function readCursor(cursor: string, orderBy: string[]): string[] {
  const [sortedBy, ...keys] = Buffer.from(cursor, 'base64url').toString().split('\0');
  if (sortedBy === orderBy[0] && keys.length === orderBy.length) return keys;
  throw invalidField('cursor', 'core.invalid.cursor');
}

/** Only Postgres knows each key's type: it refuses a forged key with a class 22 error. */
export function rejectBadCursor(error: unknown, { cursor }: Paging): never {
  if (cursor && codeOf(error)?.startsWith('22'))
    throw invalidField('cursor', 'core.invalid.cursor');
  throw error;
}

interface Pager {
  page<S extends z.ZodObject>(
    schema: S,
    sql: string,
    parameters: Parameters,
    paging: Paging,
  ): Promise<Page<z.output<S>>>;
}

/** Every row of a query, read page by page, with no connection held in between. */
export async function* everyRow<S extends z.ZodObject>(
  db: { query: Pager },
  schema: S,
  sql: string,
  parameters: Parameters,
  paging: Paging,
): AsyncGenerator<z.output<S>> {
  // Postgres measures as many rows as it is asked for, so where few fit a page, few are asked for.
  let limit = Math.min(paging.limit, USUAL_LIMIT);
  let { cursor } = paging;
  do {
    const page = await db.query.page(schema, sql, parameters, { ...paging, limit, cursor });
    yield* page.items;
    limit = Math.min(paging.limit, 2 * page.items.length);
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}
