drop index if exists bookmarks_for_import;
