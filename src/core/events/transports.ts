import pg from 'pg';
import type { Database } from '../db/database.ts';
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
  return {
    send: (message) =>
      db.query.execute('select pg_notify(:channel, :message)', { channel: CHANNEL, message }),
    async listen(onMessage, onLost) {
      const client = new pg.Client({
        connectionString: url,
        connectionTimeoutMillis: 3000,
        query_timeout: 3000,
      });
      const close = () => void client.end().catch(() => {});
      client.on('notification', ({ payload = '' }) => onMessage(payload));
      client.on('error', onLost).on('end', onLost);
      await client.connect();
      await client.query(`listen ${pg.escapeIdentifier(CHANNEL)}`).catch((error: unknown) => {
        close();
        throw error;
      });
      return { ping: () => client.query('select'), close };
    },
  };
}
