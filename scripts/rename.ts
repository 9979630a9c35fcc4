import { existsSync, readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { exitWithError, StartError } from '../src/core/errors.ts';
import { filesIn } from '../src/core/files.ts';
import { PROJECT_NAME } from '../src/core/project.ts';
import { editFile, npm, takeOut, withoutSection } from './take-out.ts';

const TEMPLATE_ONLY = ['scripts/template', 'test/template', '.packed'];

function rename(name = ''): void {
  // What a package, a cookie, a URI scheme, an image and a compose project all accept.
  if (name.length > 40 || !/^[a-z](-?[a-z0-9])*$/.test(name)) {
    throw new StartError(
      'Give a name of at most 40 lower-case letters, digits and dashes: npm run rename -- my-app',
    );
  }
  if (existsSync('scripts/template')) stopBeingTheTemplate(name);

  for (const file of ['package.json', 'package-lock.json']) {
    editFile(file, (text) =>
      text.replace(
        new RegExp(`(?<=^( {2}| {6})"name": ")${PROJECT_NAME}(?=",\n +"version")`, 'gm'),
        name,
      ),
    );
  }
  for (const language of readdirSync('locales')) {
    editFile(`locales/${language}/core.json`, (text) =>
      text.replace(/(?<="app_name": ").*(?=")/, name),
    );
  }
  editFile('docker-compose.yml', (text) =>
    text.replace(`image: ${PROJECT_NAME}\n`, `image: ${name}\n`),
  );
  nameComposeProject(name);
  console.log(
    `Renamed to ${name}. Cookies and Redis keys carry the name, so everyone signs in again.`,
  );
}

// Compose names a project after its folder unless it is told otherwise.
function nameComposeProject(name: string): void {
  const line = basename(process.cwd()) === name ? '' : `name: ${name}\n`;
  editFile('docker-compose.yml', (text) => line + text.replace(/^name: .*\n/m, ''));
}

function stopBeingTheTemplate(name: string): void {
  takeOut(TEMPLATE_ONLY);
  npm('pkg', 'delete', 'bin', 'files', 'description');
  npm('pkg', 'set', '--json', 'private=true');
  editFile('package-lock.json', (text) =>
    text.replace(/ +"bin": \{\n +"[\w-]+": "scripts\/template.*\n +\},\n/, ''),
  );
  editFile('.ci/run', (text) => text.replace(/^.*test:template.*\n/m, ''));
  editFile('.gitignore', (text) => text.replace(/^\.packed\/\n/m, ''));
  for (const file of ['README.md', ...filesIn('docs', '.md').map((each) => `docs/${each}`)]) {
    editFile(file, (text) =>
      withoutSection(text, 'template').replace(new RegExp(`\\b${PROJECT_NAME}`, 'gi'), name),
    );
  }
}

try {
  rename(process.argv[2]);
} catch (error) {
  exitWithError(error);
}
