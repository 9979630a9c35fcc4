create extension if not exists pg_trgm;
create extension if not exists btree_gin;

-- A table's `search_text` column. Its three sections are matched in three ways: `words` from the start
-- of a word, `parts` anywhere, and `digits` by a number however it was spaced.
create function search_text(words text[], parts text[], digits text[] default '{}') returns text
  language sql immutable parallel safe
  return fold(' ' || array_to_string(words, e'\n') || e'\x1e' || array_to_string(parts, e'\n'))
    || e'\x1f' || regexp_replace(array_to_string(digits, e'\n'), '[^0-9\n]', '', 'g');

-- Letter case does not make a second tag.
create function tag_key(tag text) returns text
  language sql immutable strict parallel safe
  return lower(normalize(tag) collate "und-x-icu") collate "default";

-- A tag is one line, so one call can do them all.
create function tag_keys(tags text[]) returns text[]
  language sql immutable parallel safe
  return string_to_array(tag_key(array_to_string(tags, e'\n')), e'\n');

create function distinct_tags(tags text[]) returns text[]
  language sql immutable parallel safe
  return array(
    select (array_agg(tag order by place))[1]
    from unnest(tags) with ordinality as given (tag, place)
    group by tag_key(tag) order by min(place)
  );

-- Kept by triggers, so that listing tags costs the same however many records there are.
-- A tag's count is the sum of its rows: writers that overlap add a row, and never wait.
create table tag_counts (
  id bigint generated always as identity primary key,
  owner_id uuid not null references users on delete cascade,
  collection text not null,
  name text not null,
  key text not null generated always as (tag_key(name)) stored,
  count int not null
);

create index tag_counts_by_key on tag_counts (owner_id, collection, key);
create index tag_counts_by_count on tag_counts (owner_id, collection, count desc, key);

-- The records of each tag by date, so that a page of them costs the same however rare the tag is.
create table taggings (
  owner_id uuid not null,
  collection text not null,
  key text not null,
  created_at timestamptz(3) not null,
  id uuid not null,
  primary key (owner_id, collection, key, created_at, id)
);

create type tag_change as (owner_id uuid, name text, count bigint);

create function track_tags() returns trigger language plpgsql as $$
declare
  source text collate "default" := tg_table_name;
  changes tag_change[] := '{}';
begin
  if tg_op <> 'INSERT' then
    changes := array(select (owner_id, tag, -count(*))::tag_change
      from old_rows, unnest(tags) as tag group by owner_id, tag);
    delete from taggings where ctid = any (array(
      select tagging.ctid from old_rows, unnest(tag_keys) as tag, lateral (
        select ctid from taggings
        where (owner_id, collection, key, created_at, id)
          = (old_rows.owner_id, source, tag, old_rows.created_at, old_rows.id)
        limit 1
      ) as tagging
    ));
  end if;
  if tg_op <> 'DELETE' then
    changes := changes || array(select (owner_id, tag, count(*))::tag_change
      from new_rows, unnest(tags) as tag group by owner_id, tag);
    insert into taggings
      select distinct owner_id, source, unnest(tag_keys), created_at, id from new_rows;
  end if;

  with changed as (
    select owner_id, name, sum(count) as count from unnest(changes)
    group by owner_id, name having sum(count) <> 0
  ), merged as (
    delete from tag_counts where id = any (array(
      select free.id from changed, lateral (
        select id from tag_counts
        where (owner_id, collection, key) = (changed.owner_id, source, tag_key(changed.name))
        for update skip locked
      ) as free
    )) returning owner_id, name, count
  )
  insert into tag_counts (owner_id, collection, name, count)
  select owner_id, source, name, sum(count)
  from (select * from changed union all select * from merged) as counts
  where owner_id in (select id from users)
  group by owner_id, name having sum(count) <> 0;
  return null;
end $$;

-- Adds tag filters and counts to a table that has `id`, `owner_id`, `created_at` and `tags text[]`.
create procedure add_tagging(target regclass) language plpgsql as $$
begin
  execute format($sql$
    alter table %1$s add tag_keys text[] not null generated always as (tag_keys(tags)) stored;
    create index on %1$s using gin (owner_id, tag_keys);
    create trigger track_new_tags after insert on %1$s
      referencing new table as new_rows execute function track_tags();
    create trigger track_changed_tags after update on %1$s
      referencing old table as old_rows new table as new_rows execute function track_tags();
    create trigger track_deleted_tags after delete on %1$s
      referencing old table as old_rows execute function track_tags();
    insert into tag_counts (owner_id, collection, name, count)
      select owner_id, %2$L, tag, count(*) from %1$s, unnest(tags) as tag group by owner_id, tag;
    insert into taggings select distinct owner_id, %2$L, unnest(tag_keys), created_at, id from %1$s;
  $sql$, target, (select relname from pg_class where oid = target));
end $$;
