alter table users add email_verified boolean not null default false;

-- Links that were mailed. A new one replaces the last of its purpose.
create table mail_links (
  owner_id uuid not null references users on delete cascade,
  purpose text not null check (purpose in ('reset', 'verify', 'change')),
  email text not null,
  token_hash text not null unique,
  expires_at timestamptz(3) not null,
  primary key (owner_id, purpose)
);

-- Where mail goes in demo mode when there is no SMTP server.
create table outbox (
  id uuid primary key,
  recipient text not null,
  subject text not null,
  text text not null,
  created_at timestamptz(3) not null default now()
);
