// `npm run db -- reset` and `seed`.
import type { Config } from '../src/config.ts';
import { openDatabase } from '../src/core/db/database.ts';
import { clean } from '../src/core/db/migrations/run.ts';
import { withOfferedTls } from '../src/core/db/tls.ts';
import { StartError } from '../src/core/errors.ts';
import type { Feature } from '../src/core/feature.ts';
import { hasLeftDemo } from '../src/core/server/demo-guard.ts';
import { directDatabaseUrl } from '../src/core/services.ts';
import { seedDemo } from '../src/features/accounts/index.ts';
import { addExamples } from '../src/resources/examples.ts';
import { withServices } from './services.ts';

/** Whatever the settings say, a database that has served outside the demo is no demo. */
async function requireDemo(config: Config, command: string): Promise<void> {
  const url = await withOfferedTls(directDatabaseUrl(config));
  const db = openDatabase(url, { poolSize: 2, prepare: false });
  if ((await hasLeftDemo(db).finally(db.close)) || !config.DEMO)
    throw new StartError(`Nothing was changed: "${command}" is only for a database in demo mode.`);
}

export async function reset(config: Config): Promise<string[]> {
  await requireDemo(config, 'reset');
  await clean(directDatabaseUrl(config));
  return withServices(config, async ({ jobs }) => {
    await (await jobs.engine()).boss.deleteAllJobs();
    return ['The database is as new.'];
  });
}

/** Each after those that it refers to. */
function inOrder(features: Feature[]): Feature[] {
  const depthOf = ({ needs = [] }: Feature, way: string[] = []): number =>
    Math.max(
      0,
      ...features
        .filter(({ name }) => needs.includes(name) && !way.includes(name))
        .map((needed) => 1 + depthOf(needed, [...way, needed.name])),
    );
  return features.toSorted((a, b) => depthOf(a) - depthOf(b));
}

export async function seed(config: Config): Promise<string[]> {
  await requireDemo(config, 'seed');
  return withServices(config, async (services, features) => {
    // The start has run each feature's own `seed`, unless the database had its users already.
    await seedDemo(services, features);
    const seeded = features.flatMap((each) => (each.seed ? [each, ...(each.includes ?? [])] : []));
    const withExamples = inOrder(features).flatMap(({ table, ...feature }): Feature | [] =>
      table && !seeded.some(({ name }) => name === feature.name)
        ? { ...feature, includes: [], seed: (scoped, owner) => addExamples(scoped, table, owner) }
        : [],
    );
    await seedDemo(services, withExamples);
    return ['The demo has example records wherever it had none.'];
  });
}
