import { AsyncLocalStorage } from 'node:async_hooks';
import pg from 'pg';
import type { Send } from './executor.ts';
import { isPooled, setInEachTransaction } from './pooler.ts';
import { readDatabaseUrl, searchPathFor, startsIn } from './schema.ts';

export interface PoolOptions {
  poolSize: number;
  prepare?: boolean;
}

export const IS_READ_ONLY = `select where current_setting('transaction_read_only')::boolean`;
const WROTE_TO_READ_ONLY = '25006';

interface Lease {
  client?: pg.PoolClient;
  ended?: boolean;
}

type ConnectCallback = Parameters<pg.Pool['connect']>[0];

/**
 * The one pool of Prisma and the query executor. Prisma hides the connection of its transaction,
 * so the pool notes which one it hands out, and the executor sends its SQL down the same one.
 */
export class SharedPool extends pg.Pool {
  readonly #leases = new AsyncLocalStorage<Lease>();
  readonly #kept: number;
  /** The connections that were opened since one last turned out to be read-only. */
  #current = new WeakSet<pg.PoolClient>();

  constructor(url: string, { poolSize }: PoolOptions) {
    const { connectionString, schemas } = readDatabaseUrl(url);
    // One more than an account's usual turns, so that its burst leaves nobody waiting for a new one.
    const kept = Math.floor(poolSize / 2) + 1;
    super({
      connectionString,
      max: poolSize,
      min: kept,
      allowExitOnIdle: true,
      connectionTimeoutMillis: 3000,
      query_timeout: 5000,
      // A NAT or a load balancer forgets a connection that is silent for a few minutes.
      keepAlive: true,
      keepAliveInitialDelayMillis: 60_000,
      async onConnect(client) {
        // Prisma's adapter reads and writes timestamps as if the connection were in UTC.
        await client.query("set time zone 'UTC'; set datestyle = 'ISO'");
        // Ends a statement that has timed out here. Postgres on Windows cannot, and says so.
        await client.query("set client_connection_check_interval = '2s'").catch(() => {});
        if (schemas.length) await enterSchemas(client, schemas);
      },
    });
    this.#kept = kept;
    // The pool has dropped the broken idle connection; with no listener the process would end.
    this.on('error', () => {});
    // After a failover the old primary keeps its connections, and only new ones reach the new primary.
    this.on('connect', (client) => {
      this.#current.add(client);
      client.connection.on('errorMessage', ({ code }: pg.DatabaseError) => {
        if (code === WROTE_TO_READ_ONLY && this.#current.has(client)) this.#current = new WeakSet();
      });
    });
  }

  /** Opens the connections that it keeps. */
  warmUp(): Promise<void> {
    return this.#open(this.#kept);
  }

  /** Runs `begin` with a way to send SQL on the first connection that it checks out. */
  followNextCheckout<T>(begin: (send: Send) => Promise<T>): Promise<T> {
    const lease: Lease = {};
    const send: Send = async (statement) => {
      if (!lease.client || lease.ended) throw new Error('The transaction has ended');
      return lease.client.query(statement);
    };
    return this.#leases.run(lease, () => begin(send));
  }

  override connect(): Promise<pg.PoolClient>;
  override connect(callback: ConnectCallback): void;
  override connect(callback?: ConnectCallback): Promise<pg.PoolClient> | undefined {
    // pg has a caller wait for the one that it opens for them, even when another is free far sooner.
    // Once it is full, they get whichever comes first.
    const unopened = this.options.max - this.totalCount;
    if (unopened > 0 && this.idleCount === 0 && this.totalCount >= this.#kept)
      void this.#open(unopened);
    if (!callback) return this.#lease();
    this.#checkOut().then(
      (client) => callback(undefined, client, client.release),
      (error: Error) => callback(error, undefined, () => {}),
    );
    return undefined;
  }

  async #checkOut(): Promise<pg.PoolClient> {
    for (;;) {
      const client = await super.connect();
      if (this.#current.has(client)) return client;
      client.release(true);
    }
  }

  /** One that fails is tried again when it is needed. */
  async #open(count: number): Promise<void> {
    const opening = Array.from({ length: count }, () => super.connect());
    await Promise.allSettled(opening.map(async (client) => (await client).release()));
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

async function enterSchemas(client: pg.ClientBase, schemas: string[]): Promise<void> {
  if (await startsIn(client, schemas)) return;
  const setting = `search_path = ${await searchPathFor(client, schemas)}`;
  if (await isPooled(client)) setInEachTransaction(client, setting);
  else await client.query(`set ${setting}`);
}
