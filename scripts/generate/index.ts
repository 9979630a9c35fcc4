import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { exitWithError, messageOf, StartError } from '../../src/core/errors.ts';
import { APP_FILE, withFeature } from '../feature-list.ts';
import { refuseClashes } from './clashes.ts';
import { parseFields } from './fields.ts';
import { namesOf } from './names.ts';
import { apiFiles } from './templates/api.ts';
import { dataFiles } from './templates/data.ts';
import { pageFiles } from './templates/pages.ts';
import { testFiles } from './templates/tests.ts';
import { textFiles } from './templates/texts.ts';
import { viewFiles } from './templates/views.ts';

const USAGE = 'Usage: npm run generate -- notes title:string body:text? done:boolean [--dry-run]';

function readArguments() {
  try {
    return parseArgs({ allowPositionals: true, options: { 'dry-run': { type: 'boolean' } } });
  } catch (error) {
    throw new StartError(`${messageOf(error).split('. ')[0]}. ${USAGE}`);
  }
}

async function generate(): Promise<void> {
  const {
    values,
    positionals: [name, ...specs],
  } = readArguments();
  if (!name || specs.length === 0) throw new StartError(USAGE);
  const [names, fields] = [namesOf(name), parseFields(specs)];
  await refuseClashes(names);

  const parts = [dataFiles, apiFiles, pageFiles, viewFiles, textFiles, testFiles];
  const created = parts.flatMap((part) => Object.entries(part(names, fields)));
  const files = new Map([...created, [APP_FILE, withFeature(names.slug, names.feature)]]);
  const list = [...created.map(([path]) => `  create ${path}`), `  change ${APP_FILE}`].join('\n');
  // Without the `--` before the arguments, npm takes the flag for its own.
  if (values['dry-run'] || process.env.npm_config_dry_run)
    return console.log(`This would:\n${list}`);

  for (const [path, text] of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  // The templates import all that a field could need, and Biome drops what these fields do not.
  const code = [...files.keys()].filter((path) => /\.(ts|json)$/.test(path));
  execFileSync(
    'biome',
    ['lint', '--write', '--unsafe', '--only=correctness/noUnusedImports', ...code],
    { stdio: 'pipe' },
  );
  execFileSync('biome', ['check', '--write', ...code], { stdio: 'pipe' });
  execFileSync(process.execPath, ['scripts/setup.js'], { stdio: 'pipe' });
  console.log(
    `${list}\nIts pages are at /${names.slug}. The names in locales/ are in English: translate them.`,
  );
}

await generate().catch(exitWithError);
