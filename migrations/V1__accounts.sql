create extension if not exists unaccent;

-- Text as a search compares it: in lower case and without accents.
create function fold(value text) returns text
  language sql immutable strict parallel safe
  return replace(lower(unaccent('unaccent', normalize(value, nfkc)) collate "und-x-icu"), 'ς', 'σ');

create table users (
  id uuid primary key,
  -- Both are stored in lower case, so a plain unique index ignores letter case.
  username text not null unique,
  email text not null unique,
  name text not null,
  password_hash text not null,
  roles text[] not null default '{user}',
  status text not null default 'active' check (status in ('active', 'locked')),
  language text,
  -- True while the account has its published demo password.
  demo boolean not null default false,
  created_at timestamptz(3) not null default now(),
  updated_at timestamptz(3) not null default now()
);

-- Used only where there is no Redis.
create table sessions (
  id uuid primary key,
  user_id uuid not null references users on delete cascade,
  auth_user jsonb not null,
  user_agent text not null,
  remember boolean not null,
  created_at timestamptz(3) not null,
  expires_at timestamptz(3) not null
);

create index sessions_by_user on sessions (user_id);
