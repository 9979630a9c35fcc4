import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { filesIn } from '../../src/core/project.ts';
import { SETTINGS } from '../support/processes.ts';
import { fencesOf } from './markdown.ts';

const DOCS = ['README.md', ...filesIn('docs', '.md').map((file) => join('docs', file))];
const read = (path) => readFileSync(path, 'utf8');
const unindented = (code) => code.replace(/^ +/gm, '');

test('code in the docs is an excerpt of its source, or a file that the tutorial writes', () => {
  for (const doc of DOCS) {
    for (const { language, marks, code } of fencesOf(doc)) {
      if (marks.from)
        assert.ok(unindented(read(marks.from)).includes(unindented(code)), `${doc}: ${marks.from}`);
      else
        assert.ok(
          marks.file || !/^(ts|js|hbs|sql)$/.test(language),
          `${doc}: unmarked ${language}`,
        );
    }
  }
});

test('the links, commands and settings that the docs name exist', () => {
  const { scripts } = JSON.parse(read('package.json'));
  for (const doc of DOCS) {
    for (const [link] of read(doc).matchAll(/(?<=\]\()(?!http)[^)#]+/g))
      assert.ok(existsSync(join(dirname(doc), link)), `${doc}: ${link}`);
    for (const [name] of read(doc).matchAll(/(?<=npm run )[\w:]+/g))
      assert.ok(name in scripts, `${doc}: ${name}`);
  }
  for (const name of SETTINGS)
    assert.ok(read('docs/configuration.md').includes(`\`${name}\``), name);
});
