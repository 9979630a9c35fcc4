import { edit, pathsIn, type Tree, textIn } from '../tree.ts';

const CHANGELOG = 'CHANGELOG.md';

/** The upgrade steps of the changelog that are the same in every app, as in what the generator wrote. */
export function upgradeCode(app: Tree): void {
  for (const path of pathsIn(app, /^views\/[^_].*\.hbs$/))
    edit(app, path, (text) =>
      text.replace(
        /<a href="(\/[\w-]+)\/import">\{\{t "core.import.title"\}\}<\/a>/g,
        '{{includeTemplate "_collection/transfer-link" path="$1"}}',
      ),
    );
  for (const path of pathsIn(app, /^src\/features\/.*\.ts$/))
    edit(app, path, (text) =>
      withNeedsWrite(text, app)
        .replace(/(?<=\bexportData(: |: async )?\()db(?=, \w+\))/g, '{ db }')
        .replace(/\blane: '(usual|relay)',?/g, ''),
    );
}

/** A page whose path ended in /new or /edit was closed to viewers by that alone. */
function withNeedsWrite(text: string, app: Tree): string {
  return text
    .replace(
      /\bpage\('GET', ['`][^'`]*\/(new|edit)['`], \{(?!\s*needsWrite)/g,
      (start) => `${start}\nneedsWrite: true,`,
    )
    .replace(/^ {2}page\('POST', '\/([\w/-]+\/new)'/gm, (start, name) => {
      const hasNoRoute = app.has(`views/${name}.hbs`) && !text.includes(`'GET', '/${name}'`);
      if (!hasNoRoute || !/^import \{[^}]*\bview\b/m.test(text) || name.startsWith('admin/'))
        return start;
      return `  page('GET', '/${name}', { needsWrite: true, handler: () => view('${name}') }),\n\n${start}`;
    });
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
