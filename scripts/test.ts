import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { exitWithError } from '../src/core/errors.ts';
import { withEmbedded } from './embedded/index.ts';
import { freePort } from './embedded/system.ts';
import { run } from './run.ts';
import { provideBrowser, provideRedis } from './test-tools.ts';

// `npm run test:slow` has the third kind of browser.
const USUAL = ['test', 'e2e', '--project=desktop', '--project=no-script'];

// `npm test -- test/accounts e2e/accounts.spec.ts` runs only those.
const chosen = process.argv.length > 2 ? process.argv.slice(2) : USUAL;
const browserTests = chosen.filter((path) => /^(e2e|--project=)/.test(path));
const nodeTests = chosen
  .filter((path) => !browserTests.includes(path))
  .map((path) => (path.endsWith('.ts') ? path : join(path, '**/*.test.ts')));

async function runTests(urls: { DATABASE_URL: string; REDIS_URL: string }): Promise<boolean> {
  const env = {
    TEST_DATABASE_URL: urls.DATABASE_URL,
    TEST_REDIS_URL: urls.REDIS_URL,
    // Each test file is a process, which would else compile the whole app again.
    NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE ?? join(DATA_DIR, 'compiled'),
  };
  if (!process.env.TEST_DATABASE_URL) await skipDiskSyncs(urls.DATABASE_URL);
  const results: boolean[] = [];
  if (nodeTests.length) {
    // Drills and checks start whole servers, and would starve one another.
    const hasChecks = nodeTests.some((path) => path.endsWith('.check.ts'));
    const concurrency = hasChecks ? 1 : 3;
    const flags = [
      '--test',
      `--test-concurrency=${process.env.TEST_CONCURRENCY ?? concurrency}`,
      `--test-timeout=${hasChecks ? 1_500_000 : 180_000}`,
      '--test-reporter=spec',
    ];
    results.push(await run(process.execPath, [...flags, ...nodeTests], env));
  }
  if (browserTests.length) results.push(await runBrowserTests(env));
  return results.every(Boolean);
}

async function runBrowserTests(env = {}): Promise<boolean> {
  const browser = { TEST_BROWSER: await provideBrowser(), TEST_PORT: String(await freePort()) };
  // Playwright takes each for a regular expression.
  const patterns = browserTests.map((path) => path.replaceAll('+', '\\+'));
  return run('playwright', ['test', ...patterns], { ...env, ...browser });
}

async function runWithStores(): Promise<boolean> {
  await provideRedis();
  const { TEST_DATABASE_URL: DATABASE_URL, TEST_REDIS_URL: REDIS_URL } = process.env;
  return withEmbedded({ DATA_DIR, DATABASE_URL, REDIS_URL }, runTests);
}

/** For the embedded Postgres, whose folder is deleted afterwards. */
async function skipDiskSyncs(url: string): Promise<void> {
  const client = new pg.Client(url);
  await client.connect();
  await client.query('alter system set fsync = off');
  await client.query('select pg_reload_conf()');
  await client.end();
}

const DATA_DIR = mkdtempSync(join(tmpdir(), 'test-stores-'));
process.on('exit', () => rmSync(DATA_DIR, { recursive: true, force: true }));
// In the dev container it is set, and each server that a test starts would take it for its own.
delete process.env.COMPOSE_ADDRESS;
try {
  const needsNoStores = process.env.E2E_URL && nodeTests.length === 0;
  process.exitCode = (await (needsNoStores ? runBrowserTests() : runWithStores())) ? 0 : 1;
} catch (error) {
  exitWithError(error);
}
