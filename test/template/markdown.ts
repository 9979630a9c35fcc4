import { readFileSync } from 'node:fs';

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
