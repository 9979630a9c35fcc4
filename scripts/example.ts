// Puts a folder of examples/ into this app, with its migration and its example records.
import { existsSync, readdirSync } from 'node:fs';
import { readEnvironment, readSettings } from '../src/config.ts';
import { exitWithError, StartError } from '../src/core/errors.ts';
import { APP_FILE, withFeature } from './feature-list.ts';
import { formatted } from './generate/format.ts';
import { camel, wordsOf } from './generate/names.ts';
import { run } from './run.ts';
import { runQuietly } from './shape/save.ts';
import { readFiles, walk } from './tree.ts';
import { writeFiles } from './write-files.ts';

function install(name: string): void {
  const offered = existsSync('examples') ? readdirSync('examples') : [];
  if (!offered.includes(name))
    throw new StartError(`Usage: npm run example -- ${offered.join(' | ')}`);
  const folder = `examples/${name}`;
  const files = readFiles(folder, walk(folder, '.', ['README.md']));
  const taken = [...files.keys()].find((path) => existsSync(path));
  if (taken) throw new StartError(`Nothing was written: this app has ${taken} already.`);

  const listed = formatted({ [APP_FILE]: withFeature(name, camel(wordsOf(name))) });
  // If the diff refuses, as where a name is taken, the files go again.
  writeFiles({ ...Object.fromEntries(files), ...listed }, '.', () => {
    const written = runQuietly('.', process.execPath, 'scripts/db.ts', 'diff');
    console.log(`${[...files.keys()].map((path) => `  create ${path}\n`).join('')}${written}`);
  });
}

try {
  install(process.argv[2] ?? '');
  if (readSettings({ DEMO: 'auto', ...readEnvironment() }).DEMO)
    await run(process.execPath, ['scripts/db.ts', 'seed']);
} catch (error) {
  exitWithError(error);
}
