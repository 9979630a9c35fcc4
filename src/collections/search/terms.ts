import { withoutMarks } from '../../lib/formats/index.ts';

export interface Term {
  kind: 'word' | 'phrase' | 'tag';
  text: string;
  excluded: boolean;
}

const MAX_GROUPS = 10;
const TERM = /(-?)(#?)(?:["“”„]([^"“”]*)(["“”]?)|(\S+))/g;

/** Words, `"a phrase"`, `#tag`, `#"a tag"`, and `-` before any of them. Nothing is an error. */
export function parseTerms(query: string): Term[] {
  if (!query) return [];
  const terms = Array.from(
    withoutMarks(query).matchAll(TERM),
    ([, minus, hash, quoted, closed, word]): Term => ({
      // A phrase that is still being typed matches by prefix, like a word.
      kind: hash ? 'tag' : closed ? 'phrase' : 'word',
      text: (quoted ?? word ?? '').trim(),
      excluded: minus === '-',
    }),
  ).filter(({ text }) => text && !/^[-#]+$/.test(text));

  // Beside real terms, loose punctuation is a separator, as in "+ 84 / 123".
  const real = terms.filter(({ kind, text }) => kind !== 'word' || !/^[\p{P}+|]+$/u.test(text));
  const byContent = new Map(
    (real.length ? real : terms).map((term, n) => [
      // A phone number may have the same group of digits twice.
      JSON.stringify([term, n < MAX_GROUPS && /^\d+$/.test(term.text) && n]),
      term,
    ]),
  );
  return [...byContent.values()];
}
