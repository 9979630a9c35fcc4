import type { Config, Settings } from '../config.ts';
import { type AttemptCounts, openAttemptCounts } from './db/attempt-counts.ts';
import { type Database, openDatabase } from './db/database.ts';
import { withSchemasOf } from './db/schema.ts';
import { withOfferedTls } from './db/tls.ts';
import { StartError } from './errors.ts';
import { createEventBus, type EventBus } from './events/bus.ts';
import { postgresTransport, redisTransport } from './events/transports.ts';
import { createJobQueue, type JobQueue } from './jobs/queue.ts';
import { createMailer, type Mailer } from './mail.ts';
import { connectRedis, type RedisClient } from './redis.ts';
import { type CurrentStore, openCurrentStore } from './sessions/current-store.ts';
import type { SessionStore } from './sessions/session.ts';

export interface Services {
  config: Config;
  db: Database;
  redis: RedisClient | null;
  sessions: SessionStore;
  currentStore: CurrentStore;
  attemptCounts: AttemptCounts;
  events: EventBus;
  jobs: JobQueue;
  mailer: Mailer;
}

export async function openServices(config: Config): Promise<Services> {
  const { REDIS_URL = 'none' } = config;
  const redis = REDIS_URL === 'none' ? null : await connectRedis(REDIS_URL);
  const options = { poolSize: config.DATABASE_POOL_SIZE, prepare: config.DATABASE_PREPARE };
  const url = await withOfferedTls(
    withSchemasOf(config.DATABASE_DIRECT_URL, requireDatabaseUrl(config)),
  );
  const db: Database = openDatabase(
    url,
    options,
    (change) => events.publish(change),
    (prisma) => jobs.enqueueOn(prisma),
  );
  const events: EventBus = createEventBus(
    redis ? redisTransport(redis, REDIS_URL) : postgresTransport(db, directDatabaseUrl(config)),
  );
  const currentStore = openCurrentStore(db, redis, REDIS_URL);
  const jobs: JobQueue = createJobQueue(db, url);
  return {
    config,
    db,
    redis,
    events,
    jobs,
    mailer: createMailer(config, db),
    attemptCounts: openAttemptCounts(url, options),
    currentStore,
    sessions: currentStore.sessions(db),
  };
}

export async function closeServices(services: Services): Promise<void> {
  const { db, redis, events, jobs, attemptCounts, currentStore } = services;
  await jobs.close();
  currentStore.close();
  events.close();
  redis?.disconnect();
  await Promise.all([db.close(), attemptCounts.close()]);
}

/** Runs `work` with all that is kept in Postgres bound to one transaction. */
export function inTransaction<S extends Services, T>(
  services: S,
  work: (services: S) => Promise<T>,
): Promise<T> {
  return services.db.transaction((db) =>
    work({ ...services, db, sessions: services.currentStore.sessions(db) }),
  );
}

/** For work that needs one session from start to end, which a pooler does not give. */
export function directDatabaseUrl(settings: Settings): string {
  const url = settings.DATABASE_DIRECT_URL ?? requireDatabaseUrl(settings);
  return withSchemasOf(settings.DATABASE_URL, url);
}

function requireDatabaseUrl({ DATABASE_URL }: Settings): string {
  if (!DATABASE_URL) throw new StartError('Bad setting: DATABASE_URL is required.');
  return DATABASE_URL;
}
