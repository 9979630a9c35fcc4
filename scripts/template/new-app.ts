import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { StartError } from '../../src/core/errors.ts';
import { featuresIn } from '../feature-files.ts';
import { tryGit } from '../git.ts';
import { shape } from '../shape/index.ts';
import { isName } from '../shape/name.ts';
import { recordOrigin, recordSnapshot } from '../shape/origin.ts';
import { runQuietly, save } from '../shape/save.ts';
import { requireRemovable } from '../shape/take-out.ts';
import type { Release } from './package.ts';

const DEMO_FEATURES = ['bookmarks', 'contacts', 'follow-ups'];

export interface NewApp {
  folder: string;
  bare?: boolean;
  without?: string[];
}

export function createApp({ files, from, date }: Release, { folder, bare, without = [] }: NewApp) {
  const target = resolve(folder);
  const name = nameFor(basename(target));
  if (existsSync(target) && (!statSync(target).isDirectory() || readdirSync(target).length))
    throw new StartError(`${folder} is not an empty folder, so nothing was written.`);
  const leftOut = [...(bare ? DEMO_FEATURES : []), ...(without.join().match(/[^,\s]+/g) ?? [])];
  requireRemovable(files, leftOut, (all) => `--without ${all.join()}`);

  const choices = { name, features: featuresIn(files).filter((slug) => !leftOut.includes(slug)) };
  const app = shape(files, choices);
  recordOrigin(app, { ...choices, from, date });
  recordSnapshot(app, files);

  console.log(`Copying the template to ${folder}, and installing.`);
  try {
    save(new Map(), app, {}, target);
    runQuietly(target, 'node', 'scripts/setup.js');
  } catch (error) {
    for (const each of existsSync(target) ? readdirSync(target) : [])
      rmSync(join(target, each), { recursive: true });
    throw error;
  }
  commit(target, `Start ${name}`);
  console.log(`${name} is ready. To start it: cd ${folder} && npm start`);
}

function nameFor(folder: string): string {
  const plain = folder.normalize('NFKD').toLowerCase().replace(/\p{M}/gu, '');
  const name = plain.match(/[a-z0-9]+/g)?.join('-') ?? '';
  if (isName(name)) return name;
  throw new StartError(`"${folder}" cannot name an app: begin with a letter, and use at most 40.`);
}

function commit(target: string, message: string): void {
  const fails = (...args: string[]) => tryGit('-C', target, ...args) === null;
  if (fails('init', '--initial-branch=main') || fails('add', '--all'))
    console.log('Git is not installed, so there is no repository yet.');
  else if (fails('commit', '--message', message))
    console.log('Git could not commit, so the files are only staged.');
}
