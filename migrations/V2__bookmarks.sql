create table bookmarks (
  id uuid primary key,
  owner_id uuid not null references users on delete cascade,
  url text not null,
  -- A 128-bit hash of the normalised URL: the URL itself can outgrow an index entry.
  url_key uuid not null,
  title text not null default '',
  note text not null default '',
  tags text[] not null default '{}',
  shared boolean not null default false,
  created_at timestamptz(3) not null default now(),
  updated_at timestamptz(3) not null default now(),
  sort_title text collate "und-x-icu" not null
    generated always as (left(coalesce(nullif(title, ''), url), 200)) stored,
  unique (owner_id, url_key)
);

create index bookmarks_by_date on bookmarks (owner_id, created_at, id);
create index bookmarks_by_title on bookmarks (owner_id, sort_title, id);
