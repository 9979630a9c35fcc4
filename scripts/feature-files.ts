import { basename } from 'node:path';
import { pathsIn, type Tree, textIn } from './tree.ts';

const NAMED_IN =
  /^(?:src\/features|views|prisma|public\/(?:css|js)|test|e2e|bench|docs(?:\/images(?=\/))?|locales\/[^/]+)\/([^/.+]+)[^/]*/;

export const featuresIn = (tree: Tree): string[] => [
  ...new Set(pathsIn(tree, /^src\/features\/[^/]+\//).map((path) => path.split('/')[2] ?? '')),
];

/** The resources that a feature's folder declares, by the snapshots beside them. */
export const snapshotsOf = (tree: Tree, slug: string): Map<string, string> =>
  new Map(
    pathsIn(tree, /\.snapshot\.json$/)
      .filter((path) => path.startsWith(`src/features/${slug}/`))
      .map((path) => [basename(path, '.snapshot.json'), path]),
  );

/** The feature whose folder has the resource, or is itself, of this name. */
const folderOf = (tree: Tree, name: string): string =>
  [...tree.keys()].find((path) => path.endsWith(`/${name}.snapshot.json`))?.split('/')[2] ?? name;

/**
 * All that a feature owns. Each is a file or folder that carries its name or that of one of its
 * resources, or a test of something else that cannot do without it, as `e2e/feed+notes.spec.ts`.
 */
export function pathsOf(tree: Tree, slug: string): string[] {
  const names = [slug, ...snapshotsOf(tree, slug).keys()];
  const owned = [...tree.keys()].flatMap((path) => {
    const [start = '', name = ''] = NAMED_IN.exec(path) ?? [];
    if (names.includes(name)) return start;
    return /^(test|e2e|bench)\//.test(path) && path.match(/(?<=\+)[\w-]+/g)?.includes(slug)
      ? path
      : [];
  });
  return [...new Set(owned)];
}

export function sourceOf(tree: Tree, slug: string): string {
  return [...tree.keys()]
    .filter((path) => path.startsWith(`src/features/${slug}/`) && path.endsWith('.ts'))
    .map((path) => textIn(tree, path))
    .join('\n');
}

/** The features that are named, in quotes, where this pattern matches a feature's source. */
function foldersNamed(tree: Tree, slug: string, pattern: RegExp): string[] {
  const lists = sourceOf(tree, slug).match(pattern) ?? [];
  const named = lists.join().match(/(?<=['"])[\w-]+(?=['"])/g) ?? [];
  return named.map((name) => folderOf(tree, name));
}

/** The features whose records it refers to. */
export const targetsOf = (tree: Tree, slug: string): string[] =>
  foldersNamed(tree, slug, /\b(recordOf|field\.(ref|parent))\(\s*['"][^,)]*/g);

/**
 * What a feature names in `needs`, what it refers to, and what it imports. The source is read and not run, so that a
 * feature which stops the app can still be removed.
 */
export function needsOf(tree: Tree, slug: string): string[] {
  const source = sourceOf(tree, slug);
  const imported = source.match(/(?<=from '\.\.\/)[\w-]+(?=\/(index|resource)\.ts')/g) ?? [];
  const features = featuresIn(tree);
  const names = [
    ...foldersNamed(tree, slug, /\bneeds:\s*\[[^\]]*/g),
    ...targetsOf(tree, slug),
    ...imported.filter((name) => features.includes(name) && name !== 'accounts'),
    ...(/\bteam(Only: true|Roles:)/.test(source) ? ['teams'] : []),
  ];
  return [...new Set(names)].filter((name) => name !== slug);
}

/** These, and all that they need, each after what it needs. */
export function withNeeds(tree: Tree, slugs: string[], way: string[] = []): string[] {
  const all = slugs
    .filter((slug) => !way.includes(slug))
    .flatMap((slug) => [...withNeeds(tree, needsOf(tree, slug), [...way, slug]), slug]);
  return [...new Set(all)];
}
