-- The last number that each `serial` field has given out. A refused write rolls its step back.
create table record_serials (
  owner_id uuid not null references owners on delete cascade,
  collection text not null,
  field text not null,
  last integer not null,
  primary key (owner_id, collection, field)
);

-- Of the resources that have `history`. An entry outlives its record and its actor.
create table record_history (
  id uuid primary key,
  owner_id uuid not null references owners on delete cascade,
  collection text not null,
  record_id uuid not null,
  action text not null,
  actor_id uuid references users on delete set null,
  -- For each field that has changed, its old and its new value.
  changes jsonb not null,
  -- In microseconds and by the clock, so that the entries of one transaction keep their order.
  created_at timestamptz not null default clock_timestamp()
);

create index record_history_by_record on record_history (owner_id, record_id, created_at, id);
create index record_history_by_actor on record_history (actor_id);

-- An import from a page, between its upload and a day after its end.
create table import_runs (
  id uuid primary key,
  owner_id uuid not null references owners on delete cascade,
  user_id uuid not null references users on delete cascade,
  collection text not null,
  file_name text not null,
  state text not null check (state in ('preview', 'queued', 'done', 'failed')),
  options jsonb not null,
  -- The preview or the report. For one that has failed, the reason.
  outcome jsonb,
  records_read integer not null default 0,
  records_total integer not null default 0,
  created_at timestamptz(3) not null default now()
);

create index import_runs_by_user on import_runs (user_id);
create index import_runs_by_owner on import_runs (owner_id);

-- The bytes of its two files: the upload, and the records that were refused.
create table import_chunks (
  import_id uuid not null references import_runs on delete cascade,
  file text not null check (file in ('upload', 'refused')),
  position integer not null,
  bytes bytea not null,
  primary key (import_id, file, position)
);

alter table import_chunks alter bytes set storage external;

alter table outbox add html text, add attachments text[] not null default '{}';

-- Deleting an owner empties the references to its users, and Postgres may report that update after
-- the rows have gone. Their tags must not come back then.
do $$
begin
  execute replace(pg_get_functiondef('track_tags'::regproc), 'created_at, id from new_rows;',
    'created_at, id from new_rows where owner_id in (select id from owners);');
end $$;
