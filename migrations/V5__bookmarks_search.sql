alter table bookmarks add search_text text not null
  generated always as (search_text(array[title, note] || tags, array[url])) stored;

create index bookmarks_by_text on bookmarks using gin (owner_id, search_text gin_trgm_ops);

call add_tagging('bookmarks');
