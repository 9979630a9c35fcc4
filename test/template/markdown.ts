import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/** The code fences of a file. `marks` holds the words after the language, as in `file=a.ts`. */
export function fencesOf(path) {
  return Array.from(
    readFileSync(path, 'utf8').matchAll(/^```(\w+)(.*)\n([\s\S]*?)^```$/gm),
    ([, language, marks, code]) => ({
      language,
      code,
      marks: Object.fromEntries(marks.split(' ').map((mark) => [...mark.split('='), true])),
    }),
  );
}

/** Writes the file of a fence that has `file=`, or for a `diff`, changes it. */
export function writeFence(path, language, code) {
  mkdirSync(dirname(path), { recursive: true });
  if (language !== 'diff') return writeFileSync(path, code);
  const side = (mark) => code.replace(new RegExp(`^\\${mark}.*\n`, 'gm'), '').replace(/^./gm, '');
  const [before, after, text] = [side('+'), side('-'), readFileSync(path, 'utf8')];
  assert.equal(text.split(before).length, 2, `${path} should hold this once:\n${before}`);
  writeFileSync(
    path,
    text.replace(before, () => after),
  );
}
