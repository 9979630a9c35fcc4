-- An import looks each row up. With the owner as text, only these indexes can serve that, whatever
-- the table's statistics say. An app that removed this feature may have dropped its table.
do $$ begin
  if to_regclass(format('%I.contacts', current_schema())) is not null then
    drop index contacts_by_content, contacts_by_import, contacts_untracked;
    create index contacts_by_content on contacts ((owner_id::text), content_key(contacts));
    create index contacts_by_import on contacts ((owner_id::text), imported_as) where imported_as is not null;
    create index contacts_by_card on contacts ((owner_id::text), uid) where uid is not null;
    create index contacts_untracked on contacts ((owner_id::text), sort_name, sort_first_name)
      where imported_as is not null and import_history is null;
    -- For the foreign keys of resources. An app's own feature may have made it.
    create unique index if not exists contacts_by_id on contacts (owner_id, id);
  end if;
end $$;
