import { dirname } from 'node:path';
import { type File, isSameContent, type Tree } from '../tree.ts';
import { mendImports } from './imports.ts';
import { mergeFile } from './index.ts';
import { joinsBetween, type Moves, movesBetween } from './moves.ts';

export interface MergedTree {
  tree: Tree;
  /** Each begins with its path. */
  conflicts: string[];
  /** The JSON files with a conflict, with both sides. In `tree` they are valid, and have ours. */
  marked: Record<string, string>;
  /** Those of our files that they moved. */
  moves: Moves;
  /** Files that we deleted and they changed, which stay deleted. */
  skipped: string[];
}

/** Brings the change from `base` to `theirs` into `ours`. `source` names their side in a conflict. */
export function mergeTrees(base: Tree, ours: Tree, theirs: Tree, source: string): MergedTree {
  const theirMoves = new Map([...movesBetween(base, theirs)].filter(([, to]) => !ours.has(to)));
  const moves = new Map([...theirMoves].filter(([from]) => ours.has(from)));
  const ownMoves = new Map(
    [...movesBetween(base, ours)].filter(
      ([from, to]) => !ours.has(from) && theirs.has(from) && !theirs.has(to),
    ),
  );
  // From here on a file has one path in all three.
  const [was, is, wanted] = [
    moved(moved(base, theirMoves), ownMoves),
    moved(ours, moves),
    moved(theirs, ownMoves),
  ];
  const merged: MergedTree = { tree: new Map(is), conflicts: [], marked: {}, moves, skipped: [] };
  const deleted = foldersIn(was).difference(foldersIn(is));
  const editedAndGone: string[] = [];

  for (const path of [...new Set([...was.keys(), ...wanted.keys()])].sort()) {
    const [before, mine, after] = [was.get(path), is.get(path), wanted.get(path)];
    if (mine && after)
      merged.tree.set(path, mergeBoth(merged, path, { before, mine, after }, source));
    else if (mine && isSameContent(before, mine)) merged.tree.delete(path);
    else if (mine) editedAndGone.push(path);
    else if (!after || isSameContent(before, after)) continue;
    // Code needs its new files. A language, say, that was deleted gets none.
    else if (before || (deleted.has(dirname(path)) && !/^(src|scripts|migrations)\//.test(path)))
      merged.skipped.push(path);
    else merged.tree.set(path, after);
  }

  const joins = joinsBetween(was, wanted);
  for (const path of editedAndGone) {
    const [before, mine, home = ''] = [was.get(path), is.get(path), joins.get(path)];
    const after = merged.tree.get(home);
    if (mine && after) {
      merged.tree.set(home, mergeBoth(merged, home, { before, mine, after }, source));
      merged.tree.delete(path);
      moves.set(path, home);
    } else merged.conflicts.push(`${path}: you edited it, and ${source} deleted it. It is kept.`);
  }
  mendImports(merged.tree, new Map([...joins, ...moves, ...ownMoves]));
  return merged;
}

interface Sides {
  before?: File;
  mine: File;
  after: File;
}

function mergeBoth(merged: MergedTree, path: string, sides: Sides, source: string): File {
  const { before, mine, after } = sides;
  const executable = !before?.executable === !after.executable ? mine.executable : after.executable;
  if (isSameContent(before, after) || isSameContent(mine, after)) return { ...mine, executable };

  const [base, ours, theirs] = [before?.content, mine.content, after.content];
  if (typeof ours === 'string' && typeof theirs === 'string' && !Buffer.isBuffer(base)) {
    const lf = (text: string) => text.replaceAll('\r\n', '\n');
    const asOurs = (text: string) => (ours.includes('\r\n') ? text.replaceAll('\n', '\r\n') : text);
    const file = mergeFile(
      path,
      { base: base && lf(base), ours: lf(ours), theirs: lf(theirs) },
      source,
    );
    merged.conflicts.push(...file.conflicts);
    if (file.marked) merged.marked[path] = asOurs(file.marked);
    return { content: asOurs(file.text), executable };
  }
  if (isSameContent(before, mine)) return { ...after, executable };
  merged.tree.set(`${path}.theirs`, after);
  merged.conflicts.push(
    `${path}: both changed it, and it is no text. The other side is ${path}.theirs.`,
  );
  return mine;
}

const moved = (tree: Tree, moves: Moves): Tree =>
  new Map([...tree].map(([path, file]) => [moves.get(path) ?? path, file]));

const foldersIn = (tree: Tree): Set<string> => new Set([...tree.keys()].map(dirname));
