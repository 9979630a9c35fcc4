import { existsSync } from 'node:fs';
import { withNeeds } from '../feature-files.ts';
import { formatted } from '../generate/format.ts';
import { mergeLocks } from '../merge/lock.ts';
import { type MergedTree, mergeTrees } from '../merge/tree.ts';
import { edit, isSameContent, pathsIn, type Tree, textIn } from '../tree.ts';
import { refuseClashes } from './clashes.ts';
import { sqlToRestore } from './data.ts';
import { DEPENDENCIES, editManifest, importedPackages, LOCK, manifestOf } from './manifest.ts';
import { isForward, migrationsIn, migrationsOf, versionOf } from './migrations.ts';
import { runQuietly } from './save.ts';

/** Brings into an app all that sets `theirs` apart from `base`. Both are shapes of a template. */
export function reshape(base: Tree, ours: Tree, theirs: Tree): MergedTree {
  refuseClashes(base, ours, theirs);
  // A database may have run any migration that is here, so none of those is merged.
  const isApart = (path: string) =>
    path === LOCK || (path.startsWith('migrations/') && ours.has(path));
  const rest = (tree: Tree) => new Map([...tree].filter(([path]) => !isApart(path)));
  const merged = mergeTrees(rest(base), rest(ours), rest(theirs), 'the template');
  for (const [path, file] of ours) if (isApart(path)) merged.tree.set(path, file);

  keepImportedPackages(merged.tree, ours);
  const isNews = (path: string) => !isSameContent(base.get(path), theirs.get(path));
  if (isNews(LOCK) || isNews('package.json'))
    edit(merged.tree, LOCK, (lock) => mergeLocks(textIn(base, LOCK), lock, textIn(theirs, LOCK)));
  return merged;
}

/** The template may have dropped a package that the app's own code has come to import. */
function keepImportedPackages(tree: Tree, ours: Tree): void {
  const [imported, before] = [importedPackages(tree), manifestOf(ours)];
  editManifest(tree, (manifest) => {
    const listed = { ...manifest.dependencies, ...manifest.devDependencies };
    for (const kind of DEPENDENCIES)
      for (const [name, range] of Object.entries(before[kind] ?? {}))
        if (imported.has(name) && !(name in listed))
          manifest[kind] = { ...manifest[kind], [name]: range };
  });
}

/** Adds a migration for those of the arriving features that the app had before, or that need such a one. */
export function restoreTables(tree: Tree, ours: Tree, arriving: string[]): void {
  const wasThere = (slug: string) =>
    arriving.includes(slug) && migrationsOf(ours, slug).some(isForward);
  const returning = arriving.filter((slug) => withNeeds(tree, [slug]).some(wasThere));
  // What needs another goes first.
  const sql = returning
    .toReversed()
    .map((slug) => sqlToRestore(tree, slug))
    .filter(Boolean);
  if (sql.length === 0) return;
  const last = BigInt(versionOf(migrationsIn(tree).at(-1) ?? '').split('.')[0] ?? 0);
  const name = `V${last + 1n}__restore_${returning.join('_').replaceAll('-', '_')}`;
  tree.set(`migrations/${name}.sql`, { content: sql.join('\n') });
}

/** Has Biome lay out the code that neither side wrote as it now is, and sort its imports. */
export function tidy({ tree, marked }: MergedTree, ours: Tree, theirs: Tree): void {
  const blended = pathsIn(tree, /\.(ts|json)$/).filter(
    (path) =>
      !(path in marked || path.startsWith('package')) &&
      ![ours, theirs].some((side) => isSameContent(side.get(path), tree.get(path))),
  );
  if (blended.length === 0) return;
  if (!existsSync('node_modules/.bin/biome')) runQuietly('.', 'node', 'scripts/setup.js');
  const texts = Object.fromEntries(blended.map((path) => [path, textIn(tree, path)]));
  for (const [path, text] of Object.entries(formatted(texts, { edited: true })))
    edit(tree, path, () => text.replaceAll('\r\n', '\n'));
}
