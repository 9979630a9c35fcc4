import pg from 'pg';
import type { z } from 'zod';
import { codeOf, messageOf, StartError } from '../errors.ts';
import { columnTypes } from './column-types.ts';
import { bind, type Parameters, renewStatement } from './named-parameters.ts';
import { type Page, type Paging, readPage, USUAL_LIMIT } from './paging.ts';
import { type Aliases, rowMapper } from './row-mapper.ts';

export type Send = (
  statement: pg.QueryArrayConfig,
  slow?: boolean,
) => Promise<pg.QueryArrayResult<unknown[]>>;

export type Executor = ReturnType<typeof createExecutor>;

interface Options {
  aliases?: Aliases;
  /** Plans the statement for these very values, where the best plan depends on them. */
  replan?: boolean;
  /** Prepares it in a transaction too. For a statement that names the columns of its result. */
  prepared?: boolean;
  /** For bulk work, which may take minutes where any other statement gets seconds. */
  slow?: boolean;
}

/** A migration has added a column to the result of a prepared statement, or changed one's type. */
function isOutdatedPlan(error: unknown): boolean {
  return (
    error instanceof pg.DatabaseError &&
    error.code === '0A000' &&
    error.routine === 'RevalidateCachedQuery'
  );
}

/** A prepared statement that is unknown, or known already, means that the session was another's. */
function withAdvice(error: unknown): unknown {
  if (!/^(26000|42P05)$/.test(codeOf(error) ?? '')) return error;
  return new StartError(
    `Postgres is behind a pooler that keeps no prepared statements, so set DATABASE_PREPARE=false: ${messageOf(error)}`,
  );
}

/** Runs SQL with `:named` parameters and maps its rows to the DTO that a Zod schema describes. */
export function createExecutor(send: Send, prepare = true, inTransaction = false) {
  async function run(sql: string, parameters: Parameters, options: Options = {}) {
    // A prepared statement fails once its result has changed, and in a transaction cannot be run again.
    const { replan, slow, prepared: wanted = !inTransaction } = options;
    const attempt = (prepared: boolean) =>
      send({ ...bind(sql, parameters, prepared), rowMode: 'array', types: columnTypes }, slow);
    const { rows, rowCount, fields } = await attempt(prepare && wanted && !replan).catch(
      (error: unknown) => {
        if (!isOutdatedPlan(error)) throw withAdvice(error);
        renewStatement(sql);
        if (inTransaction) throw error;
        return attempt(false);
      },
    );
    // pg's timeout keeps its result alive until a full collection, so the rows are taken out of it.
    return { rows: rows.splice(0), rowCount, columns: fields.map((field) => field.name) };
  }

  async function list<S extends z.ZodObject>(
    schema: S,
    sql: string,
    parameters: Parameters = {},
    options: Options = {},
  ): Promise<z.output<S>[]> {
    const { rows, columns } = await run(sql, parameters, options);
    return rows.map(rowMapper(schema, columns, options.aliases));
  }

  /** The first row, or null. */
  async function first<S extends z.ZodObject>(
    schema: S,
    sql: string,
    parameters: Parameters = {},
    options: Options = {},
  ): Promise<z.output<S> | null> {
    const { rows, columns } = await run(sql, parameters, options);
    const mapRow = rowMapper(schema, columns, options.aliases);
    return rows[0] ? mapRow(rows[0]) : null;
  }

  /** The only row, or null. Several rows are an error. */
  async function single<S extends z.ZodObject>(
    schema: S,
    sql: string,
    parameters: Parameters = {},
    options: Options = {},
  ): Promise<z.output<S> | null> {
    const rows = await list(schema, sql, parameters, options);
    if (rows.length > 1) throw new Error(`Expected one row at most, but got ${rows.length}`);
    return rows[0] ?? null;
  }

  /** How many rows the query selects. */
  async function count(sql: string, parameters: Parameters = {}): Promise<number> {
    const { rows } = await run(`select count(*) from (${sql}\n) as counted`, parameters);
    return Number(rows[0]?.[0]);
  }

  /** One page after a cursor, which ends early if its rows are large. The query has no `order by` or `limit` of its own. */
  async function page<S extends z.ZodObject>(
    schema: S,
    sql: string,
    parameters: Parameters,
    paging: Paging & Options,
  ): Promise<Page<z.output<S>>> {
    const { rows, columns, nextCursor } = await readPage(sql, paging, (statement, bounds) =>
      run(statement, { ...parameters, ...bounds }, paging),
    );
    return { items: rows.map(rowMapper(schema, columns, paging.aliases)), nextCursor };
  }

  /** For a statement without a result. Returns how many rows it changed. */
  async function execute(
    sql: string,
    parameters: Parameters = {},
    options: Options = {},
  ): Promise<number> {
    return (await run(sql, parameters, options)).rowCount ?? 0;
  }

  return { list, first, single, count, page, execute };
}

/** Every row of a query, read page by page, with no connection held in between. */
export async function* everyRow<S extends z.ZodObject>(
  db: { query: Executor },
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
