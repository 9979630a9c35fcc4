create table contacts (
  id uuid primary key,
  owner_id uuid not null references users on delete cascade,
  name text not null,
  first_name text not null default '',
  last_name text not null default '',
  organization text not null default '',
  job_title text not null default '',
  -- YYYY-MM-DD, or --MM-DD when the year is not known.
  birthday text,
  note text not null default '',
  tags text[] not null default '{}',
  emails jsonb not null default '[]',
  phones jsonb not null default '[]',
  addresses jsonb not null default '[]',
  urls jsonb not null default '[]',
  created_at timestamptz(3) not null default now(),
  updated_at timestamptz(3) not null default now(),
  sort_name text collate "und-x-icu" not null
    generated always as (left(coalesce(nullif(last_name, ''), name), 200)) stored,
  sort_first_name text collate "und-x-icu" not null
    generated always as (left(first_name, 100)) stored
);

create index contacts_by_name on contacts (owner_id, sort_name, sort_first_name, id);
create index contacts_by_date on contacts (owner_id, created_at, id);
