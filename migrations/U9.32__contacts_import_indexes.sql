do $$ begin
  if to_regclass(format('%I.contacts', current_schema())) is not null then
    drop index contacts_by_content, contacts_by_import, contacts_by_card, contacts_untracked;
    create index contacts_by_content on contacts (owner_id, content_key(contacts));
    create index contacts_by_import on contacts (owner_id, imported_as) where imported_as is not null;
    create index contacts_untracked on contacts (owner_id, sort_name, sort_first_name)
      where imported_as is not null and import_history is null;
  end if;
end $$;
