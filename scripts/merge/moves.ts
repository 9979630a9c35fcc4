import { basename } from 'node:path';
import { isSameContent, pathsIn, type Tree, textIn } from '../tree.ts';

export type Moves = Map<string, string>;

// Many files have one of these names, which then says nothing.
const COMMON = /^(index|api|pages|schema|repository|routes)\./;

// Without imports, which change whenever a file moves.
const linesIn = (tree: Tree, path: string): Set<string> =>
  new Set(
    textIn(tree, path)
      .replace(/^import [^;]*;/gm, '')
      .match(/\S.*\w.*/g),
  );

/** Where files of one tree are in the other, by their likeness. */
export function movesBetween(before: Tree, after: Tree): Moves {
  const likeness = (a: Set<string>, b: Set<string>) =>
    (2 * a.intersection(b).size) / (a.size + b.size || 1);
  const added = [...after.keys()]
    .filter((path) => !before.has(path))
    .map((path) => ({ to: path, lines: linesIn(after, path) }));

  const pairs = [...before].flatMap(([from, file]) => {
    if (isSameContent(file, after.get(from))) return [];
    const old = linesIn(before, from);
    const stays = after.has(from);
    if (stays && likeness(old, linesIn(after, from)) > 0.2) return [];
    return added.flatMap(({ to, lines }) => {
      const isSame =
        old.size === 0 && file.content.length > 0 && isSameContent(file, after.get(to));
      const isNamesake = basename(from) === basename(to) && !COMMON.test(basename(to));
      const score = (isSame ? 1 : likeness(old, lines)) + (isNamesake ? 0.3 : 0);
      return score >= 0.5 && (isNamesake || !stays) ? { from, to, score } : [];
    });
  });
  const moves: Moves = new Map();
  for (const { from, to } of pairs.sort((a, b) => b.score - a.score))
    if (!moves.has(from) && ![...moves.values()].includes(to)) moves.set(from, to);
  return moves;
}

/** For each source file that is gone, the file that has gained most of its lines, if one has. */
export function joinsBetween(before: Tree, after: Tree): Moves {
  const gains = pathsIn(after, /\.ts$/).map((to) => ({
    to,
    lines: linesIn(after, to).difference(linesIn(before, to)),
  }));
  const joins: Moves = new Map();
  for (const from of pathsIn(before, /\.ts$/).filter((path) => !after.has(path))) {
    const old = linesIn(before, from);
    const home = gains.find(({ lines }) => old.intersection(lines).size > old.size / 2);
    if (home) joins.set(from, home.to);
  }
  return joins;
}
