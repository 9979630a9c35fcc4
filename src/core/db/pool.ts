import { AsyncLocalStorage } from 'node:async_hooks';
import pg from 'pg';
import type { Send } from './executor.ts';
import { noteConnectionError, noteRefusal } from './failures.ts';
import { isPooled, setInEachTransaction } from './pooler.ts';
import { readDatabaseUrl, searchPathFor, startsIn } from './schema.ts';

export interface PoolOptions {
  poolSize: number;
  prepare?: boolean;
}

export const IS_READ_ONLY = `select where current_setting('transaction_read_only')::boolean`;
const WROTE_TO_READ_ONLY = '25006';

const TIMEOUTS_MS = {
  usual: { statement: 5000, lock: 1500 },
  slow: { statement: 5 * 60_000, lock: 5 * 60_000 },
};
// Postgres cancels a statement itself. The client gives up this much later, on a server that is silent.
const SILENCE_MS = 1000;

interface Lease {
  client?: pg.PoolClient;
  ended?: boolean;
}

type ConnectCallback = Parameters<pg.Pool['connect']>[0];

const behindPooler = new WeakSet<pg.ClientBase>();

/**
 * The one pool of Prisma and the query executor. Prisma hides the connection of its transaction,
 * so the pool notes which one it hands out, and the executor sends its SQL down the same one.
 */
export class SharedPool extends pg.Pool {
  readonly #leases = new AsyncLocalStorage<Lease>();
  /** The connections that were opened since one last turned out to be read-only. */
  #current = new WeakSet<pg.PoolClient>();

  constructor(url: string, { poolSize }: PoolOptions) {
    const { connectionString, schemas } = readDatabaseUrl(url);
    super({
      connectionString,
      max: poolSize,
      // One more than an account may hold, so that its burst leaves nobody waiting for a new one.
      min: Math.floor(poolSize / 2) + 1,
      allowExitOnIdle: true,
      connectionTimeoutMillis: 3000,
      query_timeout: TIMEOUTS_MS.usual.statement + SILENCE_MS,
      // A NAT or a load balancer forgets a connection that is silent for a few minutes.
      keepAlive: true,
      keepAliveInitialDelayMillis: 60_000,
      onConnect: (client) => configure(client, schemas),
    });
    // The pool has dropped the broken idle connection; with no listener the process would end.
    this.on('error', () => {});
    // After a failover the old primary keeps its connections, and only new ones reach the new primary.
    this.on('connect', (client) => {
      this.#current.add(client);
      client.on('error', noteConnectionError);
      client.connection.prependListener('errorMessage', noteRefusal);
      client.connection.on('errorMessage', ({ code }: pg.DatabaseError) => {
        if (code === WROTE_TO_READ_ONLY && this.#current.has(client)) this.#current = new WeakSet();
      });
    });
  }

  /** Opens the connections that it keeps. One that fails is tried again when it is needed. */
  async warmUp(): Promise<void> {
    const opening = Array.from({ length: this.options.min ?? 0 }, () => super.connect());
    await Promise.allSettled(opening.map(async (client) => (await client).release()));
  }

  /** Sends a statement outside any transaction. */
  send: Send = async (statement, slow) => {
    const client = await this.#checkOut();
    try {
      const result = await (slow ? sendSlow(client, statement) : client.query(statement));
      client.release();
      return result;
    } catch (error) {
      // Only a connection on which Postgres itself has refused a plain statement is fit for reuse.
      client.release(slow || !(error instanceof pg.DatabaseError && error.severity === 'ERROR'));
      throw error;
    }
  };

  /** Runs `begin` with a way to send SQL on the first connection that it checks out. */
  followNextCheckout<T>(begin: (send: Send) => Promise<T>): Promise<T> {
    const lease: Lease = {};
    // A connection takes one statement at a time, and a page may ask for several at once.
    let last: Promise<unknown> = Promise.resolve();
    const send: Send = (statement, slow) => {
      const result = last.then(() => {
        if (!lease.client || lease.ended) throw new Error('The transaction has ended');
        return slow ? sendSlow(lease.client, statement) : lease.client.query(statement);
      });
      last = result.catch(() => {});
      return result;
    };
    return this.#leases.run(lease, () => begin(send));
  }

  override connect(): Promise<pg.PoolClient>;
  override connect(callback: ConnectCallback): void;
  override connect(callback?: ConnectCallback): Promise<pg.PoolClient> | undefined {
    if (!callback) return this.#lease();
    this.#checkOut().then(
      (client) => callback(undefined, client, client.release),
      (error: Error) => callback(error, undefined, () => {}),
    );
    return undefined;
  }

  async #checkOut(): Promise<pg.PoolClient> {
    for (;;) {
      const client = await super.connect().catch((error: Error) => {
        noteConnectionError(error);
        throw error;
      });
      if (this.#current.has(client)) return client;
      client.release(true);
    }
  }

  async #lease(): Promise<pg.PoolClient> {
    const lease = this.#leases.getStore();
    const client = await this.#checkOut();
    if (!lease || lease.client) return client;

    const release = client.release;
    lease.client = client;
    client.release = (error) => {
      lease.ended = true;
      // After a rollback that timed out, the next borrower would write into a dead transaction.
      release(error ?? client.getTransactionStatus() !== 'I');
    };
    return client;
  }
}

async function configure(client: pg.ClientBase, schemas: string[]): Promise<void> {
  // Prisma's adapter reads and writes timestamps as if the connection were in UTC.
  await client.query("set time zone 'UTC'; set datestyle = 'ISO'");
  // Ends the statement of a process that was killed. Postgres on Windows cannot, and says so.
  await client.query("set client_connection_check_interval = '2s'").catch(() => {});
  const settings = timeoutSettings('usual');
  if (schemas.length && !(await startsIn(client, schemas)))
    settings.push(`search_path = ${await searchPathFor(client, schemas)}`);

  if (await isPooled(client)) behindPooler.add(client);
  if (behindPooler.has(client)) setInEachTransaction(client, sqlToSet(client, settings));
  else await client.query(sqlToSet(client, settings));
}

function timeoutSettings(kind: keyof typeof TIMEOUTS_MS): string[] {
  const { statement, lock } = TIMEOUTS_MS[kind];
  return [`statement_timeout = ${statement}`, `lock_timeout = ${lock}`];
}

function sqlToSet(client: pg.ClientBase, settings: string[]): string {
  const scope = behindPooler.has(client) ? 'local' : 'session';
  return settings.map((setting) => `set ${scope} ${setting}`).join('; ');
}

/** After a failure the timeouts come back with the rollback, or the connection is dropped. */
async function sendSlow(client: pg.ClientBase, statement: pg.QueryArrayConfig): ReturnType<Send> {
  const needsTransaction = behindPooler.has(client) && client.getTransactionStatus() === 'I';
  const patient = { ...statement, query_timeout: TIMEOUTS_MS.slow.statement + SILENCE_MS };
  if (needsTransaction) await client.query('begin');
  await client.query(sqlToSet(client, timeoutSettings('slow')));
  const result = await client.query(patient);
  await client.query(needsTransaction ? 'commit' : sqlToSet(client, timeoutSettings('usual')));
  return result;
}
