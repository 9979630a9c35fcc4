create table api_tokens (
  id uuid primary key,
  owner_id uuid not null references users on delete cascade,
  name text not null,
  scope text not null check (scope in ('read', 'write')),
  token_hash text not null unique,
  created_at timestamptz(3) not null default now(),
  last_used_at timestamptz(3)
);

create index api_tokens_by_owner on api_tokens (owner_id);
