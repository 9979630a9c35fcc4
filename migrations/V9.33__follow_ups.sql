-- As `npm run db -- diff` wrote it. An app that removed contacts may have dropped their table, and
-- this then runs again once they are back.
do $$ begin
  if to_regclass(format('%I.contacts', current_schema())) is null then
    return;
  end if;

  create table "follow_ups" (
    id uuid primary key,
    owner_id uuid not null references owners on delete cascade,
    "contact_id" uuid not null,
    "due_on" date not null,
    "note" text not null,
    "done" boolean not null default false,
    created_at timestamptz(3) not null default now(),
    updated_at timestamptz(3) not null default now(),
    created_by_id uuid references users on delete set null,
    updated_by_id uuid references users on delete set null
  );

  create unique index if not exists follow_ups_by_id on "follow_ups" (owner_id, id);
  create index follow_ups_by_date on "follow_ups" (owner_id, created_at, id);
  create index follow_ups_by_creator on "follow_ups" (created_by_id, owner_id);
  create index follow_ups_by_updater on "follow_ups" (updated_by_id);
  create index follow_ups_with_contact_id on "follow_ups" (owner_id, "contact_id", created_at, id);
  create index follow_ups_with_done on "follow_ups" (owner_id, "done", created_at, id);
  create index follow_ups_sorted_due_on on "follow_ups" (owner_id, ("due_on"), id);
  alter table "follow_ups" add search_text text not null generated always as (
    search_text(array["note"]::text[], array[]::text[])
  ) stored;
  create index follow_ups_by_text on "follow_ups" using gin (owner_id, search_text gin_trgm_ops);
  call add_short_search('"follow_ups"');

  alter table "follow_ups" add constraint follow_ups_owner_id_contact_id_fkey foreign key (owner_id, "contact_id")
    references "contacts" (owner_id, id) on delete cascade deferrable initially deferred;
end $$;
