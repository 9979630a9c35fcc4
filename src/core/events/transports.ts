import { once } from 'node:events';
import pg from 'pg';
import { z } from 'zod';
import type { Database } from '../db/database.ts';
import { IS_READ_ONLY } from '../db/pool.ts';
import { isPooled } from '../db/pooler.ts';
import { NAME_IN_SCHEMA, readDatabaseUrl } from '../db/schema.ts';
import { withOfferedTls } from '../db/tls.ts';
import { PROJECT_NAME } from '../project.ts';
import { connectRedis, type RedisClient } from '../redis.ts';
import type { Transport } from './bus.ts';

const CHANNEL = `${PROJECT_NAME}:events`;

export function redisTransport(redis: RedisClient, url: string): Transport {
  return {
    send: (message) => redis.publish(CHANNEL, message),
    async listen(onMessage, onLost) {
      const subscriber = await connectRedis(url);
      const close = () => subscriber.disconnect();
      subscriber.on('message', (_channel: string, message: string) => onMessage(message));
      subscriber.once('close', onLost);
      await subscriber.subscribe(CHANNEL).catch((error: unknown) => {
        close();
        throw error;
      });
      return { ping: () => subscriber.ping(), close };
    },
  };
}

export function postgresTransport(db: Database, url: string): Transport {
  const send = (message: string) =>
    db.query.execute(`select pg_notify(${NAME_IN_SCHEMA}, :message)`, { name: CHANNEL, message });

  async function subscribe(client: pg.Client): Promise<void> {
    const sql = `select ${NAME_IN_SCHEMA} as name`;
    const channel = await db.query.first(z.object({ name: z.string() }), sql, { name: CHANNEL });
    const pooled = await isPooled(client);
    await client.query(`listen ${pg.escapeIdentifier(channel?.name ?? CHANNEL)}`);
    if (!pooled) return;
    // A pooler in transaction mode accepts LISTEN, and then delivers nothing.
    const heard = once(client, 'notification', { signal: AbortSignal.timeout(2000) });
    await Promise.all([heard, send('')]).catch((cause: unknown) => {
      throw new Error('LISTEN hears nothing through the pooler: set DATABASE_DIRECT_URL', {
        cause,
      });
    });
  }

  return {
    send,
    async listen(onMessage, onLost) {
      const client = new pg.Client({
        connectionString: readDatabaseUrl(await withOfferedTls(url)).connectionString,
        connectionTimeoutMillis: 3000,
        query_timeout: 3000,
      });
      const close = () => void client.end().catch(() => {});
      client.on('notification', ({ payload = '' }) => onMessage(payload));
      client.on('error', onLost).on('end', onLost);
      await client.connect();
      await subscribe(client).catch((error: unknown) => {
        close();
        throw error;
      });
      // After a failover the old primary still answers, but notifications go to the new one.
      async function ping(): Promise<void> {
        const { rowCount } = await client.query(IS_READ_ONLY);
        if (rowCount) throw new Error('Postgres is read-only');
      }
      return { ping, close };
    },
  };
}
