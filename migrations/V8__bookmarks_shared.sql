create index bookmarks_shared on bookmarks (owner_id, created_at, id) where shared;
