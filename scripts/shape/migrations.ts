import { basename } from 'node:path';
import { compareVersions, FIRST_APP_VERSION } from '../../src/core/db/migrations/scripts.ts';
import { pathsIn, type Tree, textIn } from '../tree.ts';

export const versionOf = (path: string): string =>
  /^[VU](\d+(?:[._]\d+)*)/.exec(basename(path))?.[1]?.replaceAll('_', '.') ?? '0';

export const isOwn = (path: string): boolean =>
  compareVersions(versionOf(path), FIRST_APP_VERSION) >= 0;

export const isForward = (path: string): boolean => basename(path).startsWith('V');

/** Versioned migrations and their undo scripts, in order. */
export const migrationsIn = (tree: Tree): string[] =>
  pathsIn(tree, /^migrations\/(.*\/)?[VU]\d[^/]*\.(sql|ts)$/i).sort((a, b) =>
    compareVersions(versionOf(a), versionOf(b)),
  );

/** The names that core's migrations begin with, which an app may also have given to a feature. */
export const OF_CORE = ['api', 'forms', 'mail', 'owners', 'resources', 'search', 'tags'];

/** The template's migrations for a feature, which are named after it. */
export function migrationsOf(tree: Tree, slug: string): string[] {
  if (OF_CORE.includes(slug)) return [];
  const named = new RegExp(`__${slug.replaceAll('-', '[-_]')}[_.]`);
  return migrationsIn(tree).filter((path) => !isOwn(path) && named.test(basename(path)));
}

export const sqlOf = (tree: Tree, migrations: string[]): string =>
  migrations
    .filter(isForward)
    .map((path) => textIn(tree, path).replace(/--.*/g, ''))
    .join('\n');

/** The names that some SQL creates, where `kind` is `table`, `function` and so on. */
export function createdIn(sql: string, kind: string): string[] {
  const name = new RegExp(`(?<=\\bcreate ${kind} (if not exists )?"?)(?!if )\\w+`, 'gi');
  return [...new Set(sql.match(name)?.map((each) => each.toLowerCase()))];
}
