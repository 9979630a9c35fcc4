-- Renewed every few seconds by each instance that uses this store. While it moves, no other can claim it.
alter table sign_in_store add seen_at timestamptz(3);

-- The sessions that were ended in Redis, which may forget that.
create table revoked_sessions (
  id uuid primary key,
  revoked_at timestamptz(3) not null default now()
);

-- Rate limits. A key is the limit's name and a hash of the account, address or network.
create table attempt_counts (
  key text primary key,
  attempts integer not null,
  ends_at timestamptz(3) not null
);

-- Has its one row once the database has served outside the demo.
create table demo_ended (
  only_row boolean primary key default true check (only_row)
);

-- The browsers in which a user has signed in. Each has a count of wrong passwords of its own.
create table known_browsers (
  user_id uuid not null references users on delete cascade,
  token_hash text not null,
  used_at timestamptz(3) not null default now(),
  primary key (user_id, token_hash)
);

alter table users
  -- Whoever added a credential until then may not have held the address. The next reset ends those.
  add unconfirmed_until timestamptz(3),
  -- For an address that was stored in another spelling. The start fills it, as SQL knows no Punycode.
  add canonical_email text;

create index users_by_canonical_email on users (canonical_email) where canonical_email is not null;

-- Earlier formats kept no record. Only production has users but no demo account, or the user that ADMIN_EMAIL makes.
insert into demo_ended select where exists (select from users) and (
  not exists (select from users where demo)
  or exists (
    select from users where name = 'Administrator' and 'admin' = any(roles) and not demo and not exists (
      select from account_activity where user_id = users.id and key = 'accounts.activity.account_created'))
);
