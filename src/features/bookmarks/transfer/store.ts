import { z } from 'zod';
import type { ImportRun } from '../../../collections/index.ts';
import { inChunks } from '../../../collections/index.ts';
import type { Database } from '../../../core/index.ts';
import { pacer, quoted } from '../../../lib/formats/index.ts';
import { Content, describe, marksOf, newsIn, withNews } from './merge.ts';

const MAX_MARKS = 1000;

const Given = Content.extend({ id: z.string(), created_at: z.string(), updated_at: z.string() });
const Pair = z.object({ place: z.int(), id: z.string(), size: z.int() });
const Stored = Content.extend({
  id: z.string(),
  shared: z.boolean(),
  importMarks: z.array(z.int()).nullable(),
  createdAt: z.string(),
  updatedAt: z.string(),
  isOfThisImport: z.boolean(),
});
type Stored = z.output<typeof Stored>;

/** Inserts the bookmarks whose URL is new, and merges each other one into the bookmark that has it. */
export async function storeBookmarks(
  db: Database,
  ownerId: string,
  rows: string,
  run: ImportRun,
): Promise<number> {
  const inserted = await db.query.execute(
    `insert into bookmarks (id, owner_id, url, url_key, title, note, tags, shared, import_marks, created_at, updated_at)
     select id, :ownerId, url, url_key, title, note, tags, shared, import_marks, created_at, updated_at
     from jsonb_populate_recordset(null::bookmarks, :rows)
     on conflict (owner_id, url_key) do nothing`,
    { ownerId, rows },
    { slow: true },
  );
  if (inserted === run.batchSize) return inserted;

  // A bookmark's own export, however old, has nothing to tell it.
  const pairs = await db.query.list(
    Pair,
    `select place::int - 1 as place, stored.id, octet_length(note) + 200 * cardinality(tags) as size
     from rows from (jsonb_to_recordset(:rows)
       as (url_key uuid, import_marks jsonb, created_at timestamptz, is_ours boolean)
     ) with ordinality as given (url_key, import_marks, created_at, is_ours, place),
     lateral (select * from bookmarks where owner_id::text = :ownerId and url_key = given.url_key offset 0) as stored
     where not (is_ours and stored.created_at = given.created_at)
       and ((stored.import_marks @> given.import_marks) is not true
         or stored.created_at = :now and given.created_at < :now)
     order by stored.id, place`,
    { ownerId, rows, now: run.now },
    { slow: true },
  );
  const given: unknown[] = pairs.length > 0 ? JSON.parse(rows) : [];
  const pace = pacer();
  // A bookmark is read and written once, however many rows have its URL.
  const bookmarks = Array.from(
    Map.groupBy(pairs, ({ id }) => id),
    ([id, rows]) => ({ id, rows, size: rows[0]?.size ?? 0 }),
  );
  for (const chunk of inChunks(bookmarks)) {
    const held = await hold(
      db,
      chunk.map(({ id }) => id),
      run,
    );
    for (const { id, place } of chunk.flatMap(({ rows }) => rows)) {
      const stored = held.get(id);
      if (stored) held.set(id, merged(stored, Given.parse(given[place]), run));
      await pace();
    }
    await save(
      db,
      [...held.values()].filter(({ shared, importMarks }) => importMarks && !shared),
    );
  }
  return inserted;
}

async function hold(
  db: Database,
  ids: string[],
  { firstId }: ImportRun,
): Promise<Map<string, Stored>> {
  const sql = `select id, title, note, tags, shared, import_marks, created_at, updated_at,
      id >= :firstId and xmin = pg_current_xact_id()::xid as is_of_this_import
    from bookmarks where id = any(:ids) for update`;
  const rows = await db.query.list(Stored, sql, { ids, firstId }, { slow: true });
  return new Map(rows.map((row) => [row.id, row]));
}

function merged(stored: Stored, given: z.output<typeof Given>, run: ImportRun): Stored {
  const { importMarks: marks, isOfThisImport } = stored;
  const news = newsIn(given, stored, marks ?? []);
  const content = withNews(stored, news);
  // Without marks, what the user has removed would come back. In a shared one, a note would be published.
  const obstacle = stored.shared ? 'shared' : !marks ? 'untracked' : !content ? 'full' : null;
  if (obstacle && marksOf(news).length > 0)
    run.warn(given.id, { key: `bookmarks.not_merged.${obstacle}`, values: describe(news) });
  if (obstacle) return stored;

  if (news.title && stored.title)
    run.warn(given.id, { key: 'bookmarks.other_title', values: { title: quoted(news.title) } });
  const added = { ...news, title: stored.title ? '' : news.title };
  const hasChanged = marksOf(added).length > 0;
  if (hasChanged) run.merged(given.id, { key: 'core.import.added', values: describe(added) });

  const now = run.now.toISOString();
  const isUndated = isOfThisImport && stored.createdAt === now;
  return {
    ...stored,
    ...content,
    importMarks: [...new Set([...(marks ?? []), ...marksOf(given)])].slice(-MAX_MARKS),
    ...(isUndated && { createdAt: given.created_at, updatedAt: given.updated_at }),
    ...(hasChanged && !isOfThisImport && { updatedAt: new Date().toISOString() }),
  };
}

async function save(db: Database, bookmarks: Stored[]): Promise<void> {
  await db.query.execute(
    `update bookmarks set (title, note, tags, import_marks, created_at, updated_at)
       = (given.title, given.note, given.tags, "importMarks", "createdAt", "updatedAt")
     from jsonb_to_recordset(:rows) as given (id uuid, title text, note text, tags text[],
       "importMarks" jsonb, "createdAt" timestamptz, "updatedAt" timestamptz)
     where bookmarks.id = given.id and bookmarks.id = any(:ids)`,
    { rows: JSON.stringify(bookmarks), ids: bookmarks.map(({ id }) => id) },
    { slow: true },
  );
}
