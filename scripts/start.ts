import { type Environment, readConfig, readEnvironment } from '../src/config.ts';
import { exitWithError } from '../src/core/errors.ts';
import { withEmbedded } from './embedded/index.ts';
import { run } from './run.ts';

const WATCHED = ['src', 'views', 'public', 'locales'];

async function serveOnce(environment: Environment): Promise<void> {
  const { serve } = await import('../src/server.ts');
  await serve(readConfig(environment));
}

async function serveAndReload(env: Environment): Promise<void> {
  const flags = [...WATCHED.map((folder) => `--watch-path=${folder}`), '--watch-preserve-output'];
  await run(process.execPath, [...flags, 'src/main.ts'], env);
}

try {
  const given = readEnvironment();
  const environment = { DEMO: String(given.NODE_ENV !== 'production'), ...given };
  const serve = process.argv.includes('--watch') ? serveAndReload : serveOnce;
  await withEmbedded(readConfig(environment), (urls) => serve({ ...environment, ...urls }));
} catch (error) {
  exitWithError(error);
}
