import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readEnvironment, readSettings, type Settings } from '../src/config.ts';
import { openDatabase } from '../src/core/db/database.ts';
import {
  baseline,
  info,
  MIGRATIONS_FOLDER,
  migrate,
  repair,
  undo,
} from '../src/core/db/migrations/run.ts';
import { nextVersion } from '../src/core/db/migrations/scripts.ts';
import { withOfferedTls } from '../src/core/db/tls.ts';
import { codeOf, exitWithError, StartError } from '../src/core/errors.ts';
import { hasLeftDemo } from '../src/core/server/demo-guard.ts';
import { directDatabaseUrl } from '../src/core/services.ts';
import { withStores } from './services.ts';

const DROP_DATA = '--drop-data';

const COMMANDS: Record<string, (url: string, argument?: string) => Promise<string[]>> = {
  async migrate(url) {
    const applied = await migrate(url);
    return applied.length ? applied.map((file) => `Applied ${file}`) : ['Nothing is pending.'];
  },
  info: async (url) => (await info(url)).map(({ file, state }) => `${state.padEnd(15)}${file}`),
  undo: async (url) => (await undo(url)).map((file) => `Ran ${file}`),
  async baseline(url, version = '1') {
    await baseline(url, MIGRATIONS_FOLDER, version);
    return [`The history begins at version ${version}: only later ones will be applied.`];
  },
  async repair(url) {
    const forgotten = await repair(url);
    return forgotten.length ? forgotten.map((file) => `Forgot ${file}`) : ['Nothing needs repair.'];
  },
};

function createMigration(name: string): string[] {
  const words = name.toLowerCase().match(/[\p{L}\p{N}]+/gu);
  if (!words) throw new StartError('Name the migration: npm run db -- new add_notes');
  const file = `V${nextVersion(MIGRATIONS_FOLDER)}__${words.join('_')}.sql`;
  try {
    writeFileSync(join(MIGRATIONS_FOLDER, file), '', { flag: 'wx' });
  } catch (error) {
    if (codeOf(error) !== 'EACCES') throw error;
    throw new StartError(
      'migrations/ is read-only here. In the checkout, use: docker compose run --rm dev npm run db -- new NAME',
    );
  }
  return [`Created migrations/${file}`];
}

async function requireDemo({ DEMO, isDemoImplied }: Settings, url: string): Promise<void> {
  const db = openDatabase(await withOfferedTls(url), { poolSize: 2, prepare: false });
  const isDemo = DEMO && !(isDemoImplied && (await hasLeftDemo(db).finally(db.close)));
  if (isDemo) return;
  throw new StartError(
    `Nothing was undone: an undo script drops what its migration made, with the data in it. Back up, then add ${DROP_DATA}.`,
  );
}

async function run([name = '', ...words]: string[]): Promise<string[]> {
  if (name === 'new') return createMigration(words.join(' '));
  if (name === 'diff') {
    if (!existsSync('scripts/diff'))
      throw new StartError(
        'This needs the checkout. There, use: docker compose run --rm dev npm run db -- diff',
      );
    return (await import('./diff/command.ts')).diff(words);
  }
  if (name === 'reset' || name === 'seed')
    return withStores((await import('./demo-data.ts'))[name]);
  const command = Object.hasOwn(COMMANDS, name) && COMMANDS[name];
  if (!command)
    throw new StartError(
      'Usage: npm run db -- migrate | info | new NAME | diff | undo [--drop-data] | reset | seed | baseline [VERSION] | repair',
    );
  const settings = readSettings({ DEMO: 'auto', ...readEnvironment() });
  const runWith = async (stores: Partial<Settings>) => {
    const url = directDatabaseUrl({ ...settings, ...stores });
    if (name === 'undo' && !words.includes(DROP_DATA)) await requireDemo(settings, url);
    return command(url, words[0]);
  };
  if (settings.DATABASE_URL) return runWith({});
  // Imported only now, since the image has no embedded stores.
  const { withEmbedded } = await import('./embedded/index.ts');
  return withEmbedded({ ...settings, REDIS_URL: 'none' }, runWith);
}

console.log((await run(process.argv.slice(2)).catch(exitWithError)).join('\n'));
