create function entry_values(entries jsonb) returns text[]
  language sql immutable parallel safe
  return array(select entry ->> 'value' from jsonb_array_elements(entries) as entry);

alter table contacts add search_text text not null generated always as (search_text(
  array[name, first_name, last_name, organization, job_title, note] || tags || entry_values(addresses),
  entry_values(emails || urls),
  entry_values(phones)
)) stored;

create index contacts_by_text on contacts using gin (owner_id, search_text gin_trgm_ops);
create index contacts_by_birthday on contacts (owner_id, right(birthday, 5)) where birthday is not null;

call add_tagging('contacts');

-- An import leaves out a contact that says just what another says, or said when it was imported.
create function content_key(c contacts) returns uuid
  language sql immutable parallel safe
  return md5(jsonb_build_array(c.name, c.first_name, c.last_name, c.organization, c.job_title,
    c.birthday, c.note, c.tags, c.emails, c.phones, c.addresses, c.urls)::text)::uuid;

alter table contacts add imported_as uuid;

create index contacts_by_content on contacts (owner_id, content_key(contacts));
create index contacts_by_import on contacts (owner_id, imported_as) where imported_as is not null;
