-- An import looks each row up. With the owner as text, only this index can serve that, whatever the
-- table's statistics say. An app that removed this feature may have dropped its table.
do $$ begin
  if to_regclass(format('%I.bookmarks', current_schema())) is not null then
    create index bookmarks_for_import on bookmarks ((owner_id::text), url_key);
  end if;
end $$;
