import { basename, dirname, join, relative } from 'node:path';
import { edit, isSameContent, pathsIn, type Tree, textIn } from '../tree.ts';

export type Moves = Map<string, string>;

// Many files have one of these names, which then says nothing.
const COMMON = /^(index|api|pages|schema|repository|routes)\./;
const SPECIFIER = /(?<=(?:from |import[ (])['"])\.\.?\/[^'"]+/g;

/** Where files of one tree are in the other, by their likeness. One may leave a stub in its place. */
export function movesBetween(before: Tree, after: Tree): Moves {
  const linesIn = (tree: Tree, path: string) => new Set(textIn(tree, path).match(/\S.*\w.*/g));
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

export const specifierOf = (importer: string, target: string): string =>
  relative(dirname(importer), target).replace(/^(?!\.\.\/)/, './');

/** Mends each import that leads nowhere since its target has moved, or the file that has it. */
export function followMoves(tree: Tree, moves: Moves): void {
  const origins = new Map([...moves].map(([from, to]) => [to, from]));
  function mended(path: string, specifier: string): string {
    if (tree.has(join(dirname(path), specifier))) return specifier;
    const target = [path, origins.get(path) ?? path]
      .map((each) => join(dirname(each), specifier))
      .map((each) => moves.get(each) ?? each)
      .find((each) => tree.has(each));
    return target ? specifierOf(path, target) : specifier;
  }
  for (const path of pathsIn(tree, /\.[cm]?[jt]s$/))
    edit(tree, path, (text) => text.replace(SPECIFIER, (specifier) => mended(path, specifier)));
}
