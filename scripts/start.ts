import { type Environment, readConfig, readEnvironment } from '../src/config.ts';
import { exitWithError } from '../src/core/errors.ts';
import { withEmbedded } from './embedded/index.ts';

async function start(environment: Environment): Promise<void> {
  const { serve, work } = await import('../src/server.ts');
  await (process.argv[2] === 'worker' ? work : serve)(readConfig(environment));
}

try {
  const environment = { DEMO: 'auto', ...readEnvironment() };
  await withEmbedded(readConfig(environment), (urls) => start({ ...environment, ...urls }));
  process.exit();
} catch (error) {
  exitWithError(error);
}
