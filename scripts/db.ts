import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readEnvironment, readSettings } from '../src/config.ts';
import { info, MIGRATIONS_FOLDER, migrate, undo } from '../src/core/db/migrations/run.ts';
import { nextVersion } from '../src/core/db/migrations/scripts.ts';
import { exitWithError, StartError } from '../src/core/errors.ts';
import { withEmbedded } from './embedded/index.ts';

const COMMANDS: Record<string, (url: string) => Promise<string[]>> = {
  async migrate(url) {
    const applied = await migrate(url);
    return applied.length ? applied.map((file) => `Applied ${file}`) : ['Nothing is pending.'];
  },
  info: async (url) => (await info(url)).map(({ file, state }) => `${state.padEnd(15)}${file}`),
  undo: async (url) => (await undo(url)).map((file) => `Ran ${file}`),
};

function createMigration(name: string): string[] {
  const words = name.toLowerCase().match(/[\p{L}\p{N}]+/gu);
  if (!words) throw new StartError('Name the migration: npm run db -- new add_notes');
  const file = `V${nextVersion(MIGRATIONS_FOLDER)}__${words.join('_')}.sql`;
  writeFileSync(join(MIGRATIONS_FOLDER, file), '', { flag: 'wx' });
  return [`Created migrations/${file}`];
}

async function run([name = '', ...words]: string[]): Promise<string[]> {
  if (name === 'new') return createMigration(words.join(' '));
  const command = Object.hasOwn(COMMANDS, name) && COMMANDS[name];
  if (!command) throw new StartError('Usage: npm run db -- migrate | info | new NAME | undo');
  const settings = { ...readSettings(readEnvironment()), REDIS_URL: 'none' };
  return withEmbedded(settings, ({ DATABASE_URL }) =>
    command(settings.DATABASE_DIRECT_URL ?? DATABASE_URL),
  );
}

await run(process.argv.slice(2)).then((lines) => console.log(lines.join('\n')), exitWithError);
