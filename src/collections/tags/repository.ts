import { z } from 'zod';
import type { Database, Page } from '../../core/index.ts';
import { invalidField, notFound } from '../../core/index.ts';
import type { Parameters } from '../../core/platform.ts';
import { type BulkChange, MAX_TAGS, TagCount, type TagQuery, type TagRename } from './schema.ts';

/** One owner's rows of a table that `add_tagging` was called on. `name` is its name in paths and events. */
export type Collection = {
  table: string;
  ownerId: string;
  name?: string;
  /** SQL that leaves only some of those rows, and its parameters. */
  where?: string;
  parameters?: Parameters;
  isReadOnly?: boolean;
  /** Stores new tags, by the ids of their records, for a table that has rules of its own. */
  save?(retagged: Map<string, string[]>): Promise<void>;
};

export const parametersOf = (collection: Collection): Parameters => ({
  ...collection,
  ...collection.parameters,
});

const rowsOf = ({ table, where }: Collection): string =>
  `"${table}" where owner_id = :ownerId and ${where || 'true'}`;

/** Triggers keep the counts of all of an owner's rows. Those of fewer rows are worked out. */
function countsOf(collection: Collection): string {
  if (!collection.where) return 'tag_counts';
  return `(select :ownerId::uuid as owner_id, :table::text as collection, name, tag_key(name) as key, count(*)
    from (select unnest(tags) as name from ${rowsOf(collection)}) as tagged group by name) as tag_counts`;
}

const Id = z.object({ id: z.string() });
const Retagged = Id.extend({ tags: z.array(z.string()) });
const Spelling = TagCount.extend({ key: z.string() });
const ROWS_PER_UPDATE = 2000;
const SIDEBAR_TAGS = 20;
const WITHOUT_TAGS =
  'array(select tag from unnest(tags) as tag where tag_key(tag) <> all(tag_keys(:tags)))';

const { compare } = new Intl.Collator('en');
const byUse = (a: TagCount, b: TagCount): number => b.count - a.count || compare(a.name, b.name);

export function mostUsedTags(db: Database, collection: Collection): Promise<TagCount[]> {
  return listTags(db, collection, { q: '', limit: SIDEBAR_TAGS });
}

/** The most used first, each in its most used spelling. */
export async function listTags(
  db: Database,
  collection: Collection,
  { q, limit }: TagQuery,
): Promise<TagCount[]> {
  const owned = 'owner_id = :ownerId and collection = :table';
  const sql = `
    select key, name, count from (
      select distinct key from (
        select key from ${countsOf(collection)}
        where ${owned} ${q ? 'and strpos(fold(name), fold(:q)) > 0' : ''}
        order by count desc, key limit ${limit === SIDEBAR_TAGS ? SIDEBAR_TAGS : ':limit'}
      ) as most_used
    ) as keys, lateral (
      select name, count from ${countsOf(collection)} where ${owned} and key = keys.key offset 0
    ) as spelling`;
  // Every list page asks this, and summing and sorting there would double its cost in Postgres.
  const rows = await db.query.list(Spelling, sql, {
    ...parametersOf(collection),
    q,
    limit: limit ?? null,
  });
  const tags = new Map<string, TagCount>();
  for (const { key, name, count } of rows.sort(byUse)) {
    const tag = tags.get(key) ?? { name, count: 0 };
    tag.count += count;
    tags.set(key, tag);
  }
  return [...tags.values()].filter(({ count }) => count > 0).sort(byUse);
}

/** All of the tags in that order, for an owner who may have more than one reply can hold. */
export function pageOfTags(
  db: Database,
  collection: Collection,
  { q, cursor }: TagQuery,
  limit: number,
): Promise<Page<TagCount>> {
  const sql = `
    select (array_agg(name order by count desc, name))[1] collate "und-x-icu" as name,
      sum(count) as count, -sum(count) as rank
    from ${countsOf(collection)} where owner_id = :ownerId and collection = :table
    group by key having sum(count) > 0 ${q ? 'and bool_or(strpos(fold(name), fold(:q)) > 0)' : ''}`;
  return db.query.page(
    TagCount,
    sql,
    { ...parametersOf(collection), q },
    { orderBy: ['rank', 'name'], cursor, limit },
  );
}

/** Renaming to a tag that exists merges the two. Returns how many records changed. */
export async function renameTag(
  db: Database,
  collection: Collection,
  { from, to }: TagRename,
): Promise<number> {
  const ids = await lockTagged(db, collection, [from, to]);
  const renamed = `array(select case when tag_key(tag) in (tag_key(:from), tag_key(:to)) then :to else tag end
    from unnest(tags) as tag)`;
  return retagInParts(db, collection, renamed, ids, { from, to });
}

/** Takes a tag off every record. Returns how many had it. */
export async function deleteTag(
  db: Database,
  collection: Collection,
  name: string,
): Promise<number> {
  const ids = await lockTagged(db, collection, [name]);
  return retagInParts(db, collection, WITHOUT_TAGS, ids, { tags: [name] });
}

/** Whether renaming would merge a tag into another one, and not only change its spelling. */
export async function wouldMerge(db: Database, collection: Collection, rename: TagRename) {
  const sql = `select from ${countsOf(collection)} where owner_id = :ownerId and collection = :table
    and key = tag_key(:to) and key <> tag_key(:from) and count > 0`;
  return (await db.query.count(sql, { ...parametersOf(collection), ...rename })) > 0;
}

async function lockTagged(db: Database, collection: Collection, tags: string[]): Promise<string[]> {
  const sql = `select id from ${rowsOf(collection)} and tag_keys && tag_keys(:tags) order by id for update`;
  const rows = await db.query.list(Id, sql, { ...parametersOf(collection), tags }, { slow: true });
  if (rows.length === 0) throw notFound();
  return rows.map(({ id }) => id);
}

async function retagInParts(
  db: Database,
  collection: Collection,
  tags: string,
  ids: string[],
  parameters: Parameters,
): Promise<number> {
  let changed = 0;
  for (let start = 0; start < ids.length; start += ROWS_PER_UPDATE) {
    const part = ids.slice(start, start + ROWS_PER_UPDATE);
    changed += await retag(db, collection, tags, { ...parameters, ids: part });
  }
  if (!collection.save) announce(db, collection, 'updated');
  return changed;
}

/** Runs in a transaction. Ids of other owners match nothing. Returns how many records changed. */
export async function changeSeveral(
  db: Database,
  collection: Collection,
  change: BulkChange,
): Promise<number> {
  const chosen = `from "${collection.table}" where owner_id = :ownerId and id = any(:ids)`;
  const parameters = { ...collection, ...change };
  announce(db, collection, change.action === 'delete' ? 'deleted' : 'updated');
  if (change.action === 'delete') return db.query.execute(`delete ${chosen}`, parameters);
  if (change.tags.length === 0) throw invalidField('tags', 'core.invalid.required');
  if (change.action === 'untag') return retag(db, collection, WITHOUT_TAGS, change);
  const changed = await retag(db, collection, 'tags || :tags::text[]', change);
  if (await db.query.count(`select ${chosen} and cardinality(tags) > ${MAX_TAGS}`, parameters)) {
    throw invalidField('tags', 'core.invalid.too_many_items', { count: MAX_TAGS });
  }
  return changed;
}

function announce(
  db: Database,
  { ownerId, table, name = table }: Collection,
  action: 'updated' | 'deleted',
): void {
  db.announce({ ownerId, collection: name, action });
}

async function retag(
  db: Database,
  collection: Collection,
  tags: string,
  given: Parameters,
): Promise<number> {
  const { table, save } = collection;
  const parameters = { ...collection, ...given };
  const changing = `where owner_id = :ownerId and id = any(:ids) and tags <> distinct_tags(${tags})`;
  if (!save) {
    const sql = `update "${table}" set tags = distinct_tags(${tags}), updated_at = now() ${changing}`;
    return db.query.execute(sql, parameters, { slow: true });
  }
  const sql = `select id, distinct_tags(${tags}) as tags from "${table}" ${changing}`;
  const rows = await db.query.list(Retagged, sql, parameters, { slow: true });
  await save(new Map(rows.map((row) => [row.id, row.tags])));
  return rows.length;
}
