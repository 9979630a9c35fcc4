import Fastify, { type FastifyInstance } from 'fastify';
import { buildApp, features } from './app.ts';
import type { Config } from './config.ts';
import { MIGRATIONS_FOLDER, migrate } from './core/db/migrations/run.ts';
import { codeOf, messageOf, StartError } from './core/errors.ts';
import { setFeatures } from './core/feature.ts';
import { isLoopback } from './core/network.ts';
import { parseRedisUrl } from './core/redis-url.ts';
import type { AppOptions } from './core/server/create-app.ts';
import { recordMode, refuseImpliedDemo } from './core/server/demo-guard.ts';
import { openJobs } from './core/server/jobs.ts';
import { loggingOptions } from './core/server/logging.ts';
import { prepareDrain, stopSignal } from './core/server/shutdown.ts';
import { closeServices, directDatabaseUrl, openServices, type Services } from './core/services.ts';

/** Migrates, listens, and returns once a stop signal has come and the app has drained. */
export function serve(config: Config, options: Partial<AppOptions> = {}): Promise<void> {
  return withServices(config, async (services) => {
    const app = await buildApp(services, options);
    const drain = prepareDrain(app);
    await app.ready();
    await services.db.warmUp();
    dropStartGarbage();
    await listen(app, config);
    await recordMode(services);
    await announce(app, config);
    await stopSignal();
    await drain();
  });
}

/** Runs jobs, whatever JOBS says, and serves nothing. */
export function work(config: Config): Promise<void> {
  return withServices(config, async (services) => {
    const { log } = Fastify(loggingOptions(config.LOG_LEVEL));
    setFeatures(services, features);
    await openJobs(services, { watch: true, log });
    await services.jobs.startWorking();
    console.log('Running jobs');
    await stopSignal();
  });
}

async function withServices(
  config: Config,
  run: (services: Services) => Promise<void>,
): Promise<void> {
  // Listening from now on keeps a signal from ending the process in the middle of a migration.
  stopSignal();
  const applied = await migrate(directDatabaseUrl(config), MIGRATIONS_FOLDER, { holdEmpty: true });
  for (const script of applied) console.log(`Applied ${script}`);
  const services = await openServices(config);
  try {
    await refuseImpliedDemo(services);
    await run(services);
  } finally {
    await closeServices(services);
  }
}

/** Starting leaves tens of megabytes, which V8 would keep for as long as the app is idle. */
function dropStartGarbage(): void {
  globalThis.gc?.({ type: 'major', execution: 'sync', flavor: 'last-resort' });
}

async function listen(app: FastifyInstance, { HOST, PORT }: Config): Promise<void> {
  try {
    await app.listen({ host: HOST, port: PORT });
  } catch (error) {
    throw new StartError(
      codeOf(error) === 'EADDRINUSE'
        ? `Port ${PORT} is already in use. Stop what uses it, or set PORT to another.`
        : `Cannot listen on HOST ${HOST}, PORT ${PORT}: ${messageOf(error)}`,
    );
  }
}

/** What will not work as it is set up. A feature says the same of itself in its `startNote`. */
function gapsOf({ DEMO, SMTP_URL, JOBS, RATE_LIMIT, origin }: Config): (string | false)[] {
  const { protocol, hostname } = new URL(origin);
  if (DEMO) return [];
  return [
    !SMTP_URL && 'SMTP_URL is not set, so no mail is sent and nobody can reset a password.',
    !JOBS && 'JOBS is false, so no mail is sent and nothing is pruned unless a worker runs.',
    !RATE_LIMIT && 'RATE_LIMIT is false, so passwords can be guessed without limit.',
    protocol === 'http:' &&
      !isLoopback(hostname) &&
      'PUBLIC_URL is not https, so passwords and cookies travel in the clear.',
  ];
}

async function announce(app: FastifyInstance, config: Config): Promise<void> {
  const { PUBLIC_URL, REDIS_URL } = config;
  const store = app.services.redis
    ? `Redis at ${parseRedisUrl(REDIS_URL ?? '').hosts}`
    : 'Postgres';
  const notes = await Promise.all(app.features.map((each) => each.startNote?.(app.services)));
  const lines = [
    `Running at ${PUBLIC_URL} (sessions are kept in ${store})`,
    ...gapsOf(config),
    ...notes,
  ];
  console.log(lines.filter(Boolean).join('\n'));
}
