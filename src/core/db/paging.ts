// Cursor pagination: a page begins after the last row of the one before, so the last costs what the first does.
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

export interface Rows {
  rows: unknown[][];
  columns: string[];
}

export const USUAL_LIMIT = 50;
/** A page ends early, with the row that takes it to this size. */
const PAGE_BYTES = 512 * 1024;

export const PageQuery = z.object({
  limit: z.coerce.number().int().min(1).max(200).default(USUAL_LIMIT),
  cursor: z.string().max(8192).optional().describe('`nextCursor` of the page before'),
});
export type PageQuery = z.output<typeof PageQuery>;

export function pageOf<Item>(item: z.ZodType<Item>): z.ZodType<Page<Item>> {
  return z.object({ items: z.array(item), nextCursor: z.string().nullable() });
}

export const NEWEST_FIRST: Order = { orderBy: ['created_at', 'id'], descending: true };

// A cursor that begins with this asks for the page that ends with its row.
const BACKWARD = '~';

/**
 * A page that was read backward has its own previous cursor after a dot in its `nextCursor`, so that
 * a pager needs nothing else.
 */
export function previousCursor(cursor: string, nextCursor: string | null): string | null {
  const key = cursor.startsWith(BACKWARD) ? nextCursor?.split('.')[1] : cursor.split('.')[0];
  return key ? BACKWARD + key : null;
}

/** Whether more rows lie in the direction in which a page was read. */
export function isFull({ nextCursor }: Page<unknown>, cursor = ''): boolean {
  return Boolean(cursor.startsWith(BACKWARD) ? previousCursor(cursor, nextCursor) : nextCursor);
}

type Run = (statement: string, parameters: Parameters) => Promise<Rows>;

/** Reads one page of the query `sql`. `run` sends a statement, with the parameters that paging adds. */
export async function readPage(sql: string, paging: Paging, run: Run) {
  const { cursor, orderBy, descending, limit } = paging;
  if (!cursor?.startsWith(BACKWARD)) return readForward(sql, paging, run);
  const reversed = { ...paging, descending: !descending, limit: limit + 1 };
  const { rows, columns, nextCursor } = await readForward(sql, reversed, run);
  const before = rows.length > limit || (nextCursor && rows.length > 1) ? rows.pop() : undefined;
  const previous = before ? `.${encodeCursor(before, columns, orderBy)}` : '';
  return { rows: rows.reverse(), columns, nextCursor: cursor.slice(1) + previous };
}

async function readForward(sql: string, paging: Paging, run: Run) {
  const { cursor, orderBy, limit } = paging;
  const keys = cursor ? decodeCursor(cursor, orderBy) : [];
  const parameters = {
    _limit: limit + 1,
    ...Object.fromEntries(keys.map((key, index) => [`_key${index}`, key])),
  };
  const read = (statement: string) =>
    run(statement, parameters).catch((error: unknown) => {
      // Only Postgres knows each key's type. It refuses a forged key with an error of class 22.
      throw cursor && codeOf(error)?.startsWith('22') ? badCursor() : error;
    });

  // Summing the sizes of rows is slow, and needless when none of them is large, as is usual.
  const next = nextRows(sql, paging);
  const quick = limit <= USUAL_LIMIT ? await read(withLargeRowsBlank(next, paging)) : null;
  const isWhole = quick?.rows.every((row) => row.some((value) => value !== null));
  const { rows, columns } = quick && isWhole ? quick : await read(upToPageBytes(next, paging));

  const shown = rows.slice(0, limit);
  const last = shown.at(-1);
  const hasMore = rows.length > limit || last?.[columns.indexOf('_ends_early')];
  const nextCursor = last && hasMore ? encodeCursor(last, columns, orderBy) : null;
  return { rows: shown, columns, nextCursor };
}

/** The rows after the cursor, as `_item`. One past the limit tells whether there is a next page. */
function nextRows(sql: string, paging: Paging): string {
  const { orderBy, descending, cursor, limit, sample } = paging;
  const keys = orderBy.map((_, index) => `:_key${index}`);
  const operator = (descending ? '<' : '>') + (cursor?.startsWith(BACKWARD) ? '=' : '');
  const after = cursor ? `where (${orderBy.map(quoted)}) ${operator} (${keys})` : '';
  let source = `(${sql}\n) as page ${after}`;
  if (sample)
    source = `(select * from ${source} ${orderClause(paging)} limit ${sample.rows}) as sample where ${sample.where}`;
  // Postgres keeps no plan for a limit that it cannot see, so the usual one is written out.
  const count = limit === USUAL_LIMIT ? USUAL_LIMIT + 1 : ':_limit';
  return `(select ${selected(paging)} from ${source} ${orderClause(paging)} limit ${count}) as _item`;
}

/** A row that is larger than its share of a page comes as all nulls. */
function withLargeRowsBlank(rows: string, paging: Paging): string {
  const share = Math.floor(PAGE_BYTES / USUAL_LIMIT);
  return `select small.* from ${rows}
    left join lateral (select _item.* where ${rowSize(paging)} < ${share}) as small on true
    ${orderClause(paging, '_item.')}`;
}

/** The rows up to the one that fills the page, in which `_ends_early` says whether more follow. */
function upToPageBytes(rows: string, paging: Paging): string {
  return `
    with sized as (select *, ${rowSize(paging)} as _size from ${rows} offset 0),
    summed as (
      select *, sum(_size) over so_far as _bytes, lead(true) over so_far as _followed
      from sized window so_far as (${orderClause(paging)} rows unbounded preceding)
    )
    select ${selected(paging)}, case when _bytes >= ${PAGE_BYTES} then _followed end as _ends_early
    from summed where _bytes - _size < ${PAGE_BYTES} ${orderClause(paging)}`;
}

// Postgres knows the length of a text without reading it. Ids and times are too short to count.
function rowSize({ select }: Paging): string {
  if (!select) return 'octet_length(_item::text)';
  const sizes = select
    .filter((column) => !/^(id|created_at|updated_at)$/.test(column))
    .map((column) => `coalesce(octet_length(${quoted(column)}::text), 0)`);
  return sizes.join(' + ') || '0';
}

const quoted = (column: string): string => `"${column.replaceAll('"', '""')}"`;

function selected({ select, orderBy }: Paging): string {
  return select ? [...new Set([...select, ...orderBy])].map(quoted).join() : '*';
}

function orderClause({ orderBy, descending }: Order, table = ''): string {
  return `order by ${orderBy.map((column) => `${table}${quoted(column)}${descending ? ' desc' : ''}`)}`;
}

// Postgres text cannot hold a NUL, so no key contains the separator.
export function encodeCursor(row: unknown[], columns: string[], orderBy: string[]): string {
  const keys = orderBy.map((column) => String(row[columns.indexOf(column)]));
  return Buffer.from([orderBy[0], ...keys].join('\0')).toString('base64url');
}

function decodeCursor(cursor: string, orderBy: string[]): string[] {
  const [sortedBy, ...keys] = Buffer.from(/[\w-]+/.exec(cursor)?.[0] ?? '', 'base64url')
    .toString()
    .split('\0');
  if (sortedBy === orderBy[0] && keys.length === orderBy.length) return keys;
  throw badCursor();
}

const badCursor = () => invalidField('cursor', 'core.invalid.cursor');
