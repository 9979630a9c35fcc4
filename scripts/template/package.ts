import { manifestOf } from '../shape/manifest.ts';
import { readFiles, type Tree, textIn, walk } from '../tree.ts';
import copies from './packed.json' with { type: 'json' };

/** A version of the template. */
export interface Release {
  files: Tree;
  from: string | null;
  date: string | null;
  /** Its git history, as far as that was known when it was packed. */
  commits?: string[];
}

/** Reads this package, whether npm has packed it or it is a clone. */
export function readRelease(folder: string, from: string | null): Release {
  const { files = [] } = manifestOf(readFiles(folder, ['package.json']));
  const skip = files.filter((each) => each.startsWith('!')).map((each) => each.slice(1));
  const paths = [...files, 'package.json', ...Object.keys(copies)];
  const all = readFiles(
    folder,
    paths.flatMap((path) => walk(folder, path, skip)),
  );
  for (const [path, copy] of Object.entries(copies)) {
    const file = all.get(path) ?? all.get(copy);
    if (file) all.set(path, file);
  }
  return {
    files: packaged(all),
    // It is committed with the app, so it must hold no password.
    from: from?.replace(/(?<=https?:\/\/)[^/]*@/, '') ?? null,
    date: textIn(all, '.packed/date').trim() || null,
    commits: textIn(all, '.packed/commits').match(/\w+/g) ?? [],
  };
}

/** What a package of this tree would give an app. */
export function packaged(tree: Tree): Tree {
  const { files } = manifestOf(tree);
  if (!files) return tree;
  const roots = [...files, 'package.json', ...Object.keys(copies)].filter(
    (each) => each !== '.packed',
  );
  return new Map(
    [...tree].filter(([path]) => roots.some((root) => `${path}/`.startsWith(`${root}/`))),
  );
}
