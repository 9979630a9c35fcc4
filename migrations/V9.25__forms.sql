-- What is kept of a form for a while: the reply to one that was sent, or one that could not be saved.
create table kept_forms (
  -- A hash of a secret that only the browser has. `sealed` is encrypted with that secret.
  key text primary key,
  -- Of a form that was sent: a keyed hash of what it held.
  fingerprint text,
  -- Null while its request is running.
  sealed text,
  expires_at timestamptz not null
);
