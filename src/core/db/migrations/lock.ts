import { setTimeout as sleep } from 'node:timers/promises';
import { PG_MIGRATE_LOCK_ID } from 'node-pg-migrate';
import pg from 'pg';
import { addressOf, messageOf, StartError } from '../../errors.ts';
import { isPooled } from '../pooler.ts';

// Read committed keeps no snapshot between statements, so CREATE INDEX CONCURRENTLY passes it by.
const BEGIN_TO_IDLE = `begin isolation level read committed;
  select set_config(name, '0', true) from pg_settings
  where name in ('idle_in_transaction_session_timeout', 'transaction_timeout')`;

const TLS_ADVICE =
  'In the URL, sslrootcert=FILE names a private CA, and sslmode=disable allows a connection in the clear.';

/**
 * Runs `work` under node-pg-migrate's lock. It is one for the whole database, since apps in
 * different schemas create the same extensions.
 */
export async function withLock<T>(
  url: string,
  work: (client: pg.Client) => Promise<T>,
): Promise<T> {
  const client = await connect(url);
  let holder: pg.Client | undefined;
  try {
    if (await isPooled(client)) {
      // Only an open transaction keeps its session there, so a second connection holds one.
      holder = await connect(url);
      holder.on('error', () => client.end());
    }
    await waitUntil(() => (holder ? lockInTransaction(holder) : tryLock(client, 'advisory_lock')));
    return await work(client);
  } finally {
    await client.end();
    await holder?.query('rollback').catch(() => {});
    await holder?.end();
  }
}

// A statement that waited for the lock would deadlock with the holder's CREATE INDEX CONCURRENTLY.
async function waitUntil(isLocked: () => Promise<boolean>): Promise<void> {
  for (let tries = 1; !(await isLocked()); tries++) {
    if (tries === 50) console.warn('Waiting for the migrations of another instance.');
    await sleep(100);
  }
}

async function lockInTransaction(holder: pg.Client): Promise<boolean> {
  await holder.query(BEGIN_TO_IDLE);
  if (await tryLock(holder, 'advisory_xact_lock')) return true;
  await holder.query('rollback');
  return false;
}

async function tryLock(client: pg.Client, kind: string): Promise<boolean> {
  return (await client.query(`select where pg_try_${kind}(${PG_MIGRATE_LOCK_ID})`)).rowCount === 1;
}

async function connect(url: string): Promise<pg.Client> {
  try {
    const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 });
    // The query in progress reports a lost connection; with no listener the process would end.
    client.on('error', () => {});
    await client.connect();
    return client;
  } catch (error) {
    const cause = messageOf(error);
    const advice = /SSL|certificate/.test(cause) ? `. ${TLS_ADVICE}` : '';
    throw new StartError(
      `Cannot reach the database at ${addressOf(url)} (DATABASE_URL): ${cause}${advice}`,
    );
  }
}
