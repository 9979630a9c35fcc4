import { rmSync } from 'node:fs';
import { exitWithError, StartError } from '../src/core/errors.ts';
import { isName, renamed } from './shape/name.ts';
import { originOf, recordOrigin } from './shape/origin.ts';
import { save } from './shape/save.ts';
import { readApp } from './tree.ts';

function rename(name = ''): void {
  if (!isName(name)) {
    throw new StartError(
      'Give a name of at most 40 lower-case letters, digits and dashes: npm run rename -- my-app',
    );
  }
  const app = readApp();
  const tree = renamed(app, name);
  const origin = originOf(app);
  // Only the first name reaches the docs.
  if (origin) recordOrigin(tree, { ...origin, name: origin.name ?? name });
  save(app, tree);
  // An install makes it, and git has ignored it until now.
  rmSync('.packed', { recursive: true, force: true });
  console.log(
    `Renamed to ${name}. Cookies and Redis keys carry the name, so everyone signs in again.
Compose finds its volumes by this folder's name. Before renaming that, see docs/features.md.`,
  );
}

try {
  rename(process.argv[2]);
} catch (error) {
  exitWithError(error);
}
