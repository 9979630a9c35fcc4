import { pathsIn, type Tree, textIn } from './tree.ts';

const NAMED_IN =
  /^(?:src\/features|views|prisma|public\/(?:css|js)|test|e2e|bench|docs(?:\/images(?=\/))?|locales\/[^/]+)\/([^/.+]+)[^/]*/;

export const featuresIn = (tree: Tree): string[] => [
  ...new Set(pathsIn(tree, /^src\/features\/[^/]+\//).map((path) => path.split('/')[2] ?? '')),
];

/**
 * All that a feature owns. Each is a file or folder that carries its name, or a test of something
 * else that cannot do without it, as `e2e/feed+notes.spec.ts`.
 */
export function pathsOf(tree: Tree, slug: string): string[] {
  const owned = [...tree.keys()].flatMap((path) => {
    const [start = '', name] = NAMED_IN.exec(path) ?? [];
    if (name === slug) return start;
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

/**
 * What a feature names in `needs`, and what it points to. The source is read and not run, so that a
 * feature which stops the app can still be removed.
 */
export function needsOf(tree: Tree, slug: string): string[] {
  const lists = sourceOf(tree, slug).match(/\bneeds:\s*\[[^\]]*|\brecordOf\(\s*['"][^,)]*/g) ?? [];
  const names = lists.join().match(/(?<=['"])[\w-]+(?=['"])/g) ?? [];
  return [...new Set(names)].filter((name) => name !== slug);
}

/** These, and all that they need, each after what it needs. */
export function withNeeds(tree: Tree, slugs: string[], way: string[] = []): string[] {
  const all = slugs
    .filter((slug) => !way.includes(slug))
    .flatMap((slug) => [...withNeeds(tree, needsOf(tree, slug), [...way, slug]), slug]);
  return [...new Set(all)];
}
