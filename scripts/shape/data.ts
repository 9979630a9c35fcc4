import { basename } from 'node:path';
import { snapshotsOf } from '../feature-files.ts';
import { type Tree, textIn } from '../tree.ts';
import { createdIn, isForward, migrationsIn, migrationsOf, sqlOf } from './migrations.ts';

/** A table's tags are counted in these two, which dropping it would not clear. */
const clearTags = (table: string): string[] =>
  ['tag_counts', 'taggings'].map((each) => `delete from ${each} where collection = '${table}';`);

/** What its Prisma models name, and what the template's migrations made for it. */
export function tablesOf(tree: Tree, slug: string): string[] {
  const mapped = [slug, ...snapshotsOf(tree, slug).keys()].flatMap(
    (name) => textIn(tree, `prisma/${name}.prisma`).match(/(?<=@@map\(")\w+/g) ?? [],
  );
  return [...new Set([...createdIn(sqlOf(tree, migrationsOf(tree, slug)), 'table'), ...mapped])];
}

/** The statements that delete a feature's data for good. */
export function statementsToDrop(tree: Tree, slug: string): string[] {
  const sql = sqlOf(tree, migrationsIn(tree));
  const ofResources = [...snapshotsOf(tree, slug).keys()].flatMap((name) =>
    ['record_history', 'record_serials', 'import_runs'].map(
      (table) => `delete from ${table} where collection = '${name}';`,
    ),
  );
  const elsewhere = tablesOf(tree, slug).flatMap((table) => {
    const files = sql.match(new RegExp(`(?<=call keep_files)\\('${table}', '\\w+'\\)`, 'g'));
    const isOwner = new RegExp(
      `create table "?${table}"? \\(\\s*id uuid primary key references owners`,
    );
    return [
      ...[...new Set(files)].map((field) => `call drop_files${field};`),
      ...(isOwner.test(sql) ? [`delete from owners where id in (select id from "${table}");`] : []),
    ];
  });
  return [...elsewhere, ...dropSchema(tree, slug), ...ofResources];
}

function dropSchema(tree: Tree, slug: string): string[] {
  const [all, own] = [sqlOf(tree, migrationsIn(tree)), sqlOf(tree, migrationsOf(tree, slug))];
  const tables = tablesOf(tree, slug);
  const isTagged = (table: string) => new RegExp(`add_tagging\\('"?${table}"?'\\)`).test(all);
  return [
    ...tables.map((table) => `drop table if exists "${table}" cascade;`),
    ...tables.filter(isTagged).flatMap(clearTags),
    ...['procedure', 'function', 'type'].flatMap((kind) =>
      createdIn(own, kind)
        .reverse()
        .map((name) => `drop ${kind} if exists ${name};`),
    ),
  ];
}

/**
 * SQL for a feature that comes back. Only each database knows whether it still has the tables. Where
 * it has not, the feature's migrations run again, so those that arrive in later updates do too.
 */
export function sqlToRestore(tree: Tree, slug: string): string {
  const tables = tablesOf(tree, slug);
  if (tables.length === 0) return '';
  const quoted = (names: string[]) => names.map((name) => `'${name}'`).join(', ');
  const [first = ''] = migrationsOf(tree, slug).filter(isForward);
  const named = slug.replaceAll('-', '[-_]');
  return `-- Where the tables of ${slug} were dropped, this clears what is left and has its migrations run again,
-- from ${basename(first)}. Where they are all there, it does nothing.
do $$
declare
  names text[] := array[${quoted(tables)}];
  left_over text[] := array(
    select tablename from pg_tables where schemaname = current_schema() and tablename = any (names));
  name text;
  has_rows boolean;
begin
  if left_over @> names then
    return;
  end if;
  foreach name in array left_over loop
    execute format('select exists (select from %I)', name) into has_rows;
    if has_rows then
      raise 'Some tables of ${slug} are gone, but "%" still has rows. Bring them back, or empty it.', name;
    end if;
  end loop;
  ${dropSchema(tree, slug).join('\n  ')}
  delete from flyway_schema_history where script ~ '^V[0-9]([.][0-9]+)*__${named}[_.]';
end $$;
`;
}
