alter table bookmarks add search text not null
  generated always as (search_text(array[title, note] || tags, array[url])) stored;

create index bookmarks_by_text on bookmarks using gin (owner_id, search gin_trgm_ops);

call add_tagging('bookmarks');
