// The app's services for a script, with no server and no worker.
import { existsSync } from 'node:fs';
import Fastify from 'fastify';
import { type Config, readConfig, readEnvironment } from '../src/config.ts';
import { migrate } from '../src/core/db/migrations/run.ts';
import { type Feature, setFeatures } from '../src/core/feature.ts';
import { refuseImpliedDemo } from '../src/core/server/demo-guard.ts';
import { openJobs } from '../src/core/server/jobs.ts';
import { loggingOptions } from '../src/core/server/logging.ts';
import {
  closeServices,
  directDatabaseUrl,
  openServices,
  type Services,
} from '../src/core/services.ts';

/** Runs `work` with the stores that `npm start` would use. The image has no embedded ones. */
export async function withStores<T>(work: (config: Config) => Promise<T>): Promise<T> {
  const environment = { DEMO: 'auto', ...readEnvironment() };
  if (!existsSync('scripts/embedded')) return work(readConfig(environment));
  const { withEmbedded } = await import('./embedded/index.ts');
  return withEmbedded(readConfig(environment), (urls) =>
    work(readConfig({ ...environment, ...urls })),
  );
}

/** The demo is first brought to where a start would bring it. Any other database is left as it is. */
export async function withServices<T>(
  config: Config,
  work: (services: Services, features: Feature[]) => Promise<T>,
): Promise<T> {
  const { features: listed } = await import('../src/app.ts');
  const services = await openServices(config);
  try {
    await refuseImpliedDemo(services);
    if (config.DEMO) await migrate(directDatabaseUrl(config));
    const features = setFeatures(services, listed);
    await openJobs(services, { watch: false, log: Fastify(loggingOptions('warn')).log });
    for (const feature of config.DEMO ? features : []) await feature.start?.(services, features);
    return await work(services, features);
  } finally {
    await closeServices(services);
  }
}
