import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { featuresIn, withNeeds } from '../../scripts/feature-files.ts';
import { shape } from '../../scripts/shape/index.ts';
import { readRelease } from '../../scripts/template/package.ts';
import { pathsIn, textIn } from '../../scripts/tree.ts';

const template = readRelease('.', null).files;
const all = featuresIn(template);

// These names are also words of core's, so only their paths, packages and settings are looked for.
const ORDINARY = ['admin', 'files', 'live', 'mcp'];
// A line of src/app.ts in a diff, advice that names another program's menus, and what `teamOnly` needs.
const QUOTES = /^ import |, which is not read\. In |teamOnly needs|team\(Only/;
// npm prunes the lock file. The others are for whichever features there are.
const CHECKED =
  /^(?!package-lock|CHANGELOG|examples\/|scripts\/generate|test\/support\/(resource|teams)\.ts)/;

for (const slug of all.filter((each) => each !== 'accounts')) {
  test(`an app without ${slug} has no trace of it`, () => {
    const features = all.filter((each) => !withNeeds(template, [each]).includes(slug));
    const app = shape(template, { name: 'app', features });
    const settings = textIn(template, `src/features/${slug}/settings.ts`).match(/\b[A-Z_]+(?=:)/g);
    const words = [
      `(features|test|views|docs)/${slug}(?![\\w-])`,
      `(<!--|with) /?${slug}( -->|$)`,
      ...(settings ?? []).map((name) => `\\b${name}[=\`]`),
      ...(ORDINARY.includes(slug)
        ? []
        : [`\\b${slug.replace(/s$/, '').replace('-', '.?')}(s|\\b)`]),
    ];
    const trace = new RegExp(words.join('|'), 'i');
    const traces = pathsIn(app, CHECKED).flatMap((path) =>
      [path, ...textIn(app, path).split('\n')]
        .filter((line) => trace.test(line) && !QUOTES.test(line))
        .map((line) => `${path}: ${line.trim().slice(0, 200)}`),
    );
    assert.equal(traces.join('\n'), '');

    for (const doc of pathsIn(app, /^(README|docs\/.*)\.md$/))
      for (const [link] of textIn(app, doc).matchAll(/(?<=\]\()(?!http)[^)#]+/g))
        assert.ok(app.has(join(dirname(doc), link)), `${doc}: ${link}`);
  });
}
