import { edit, pathsIn, type Tree, textIn } from '../tree.ts';

const CHANGELOG = 'CHANGELOG.md';

/** The upgrade steps of the changelog that are the same in every app, as in what the generator wrote. */
export function upgradeCode(app: Tree): void {
  for (const path of pathsIn(app, /^src\/features\/.*\.ts$/))
    edit(app, path, (text) =>
      text.replace(/(?<=\bexportData(: |: async )?\()db(?=, \w+\))/g, '{ db }'),
    );
}

/** The lines of those entries of the changelog whose heading the old template did not have. */
export function newsIn(template: Tree, old: Tree): string[] {
  const known = new Set(textIn(old, CHANGELOG).split(/\r?\n/));
  return textIn(template, CHANGELOG)
    .split(/^(?=## )/m)
    .slice(1)
    .map((entry) => entry.trim().split(/\r?\n/))
    .filter(([heading = '']) => !known.has(heading))
    .flatMap((lines) => ['', ...lines.filter(Boolean)]);
}
