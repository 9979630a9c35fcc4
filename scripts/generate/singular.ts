// An inflector knows the irregular nouns, but makes "cooky" of "cookies". A word list settles it.
import dictionary from 'dictionary-en';
import { pluralize, singularize } from 'inflection';

// Hunspell's format: a word, then flags. M gives it a possessive, so it is a noun, and S a plural in -s.
const FLAGS = new Map(
  Array.from(
    Buffer.from(dictionary.dic)
      .toString()
      .matchAll(/^([a-z]+|[A-Z]{2,})(?:\/(\w+))?$/gm),
    ([, word = '', flags = '']) => [word.toLowerCase(), flags],
  ),
);

const ENDINGS: [RegExp, string][] = [
  [/s$/, ''],
  [/ies$/, 'y'],
  [/es$/, ''],
  [/ves$/, 'f'],
  [/ves$/, 'fe'],
  [/es$/, 'is'],
  [/ices$/, 'ix'],
  [/men$/, 'man'],
];

export function singularOf(word: string): string {
  const inflected = singularize(word);
  const isNoun = (each: string) => FLAGS.get(each)?.includes('M');
  if (isNoun(word) && (inflected === word || word.endsWith('ss'))) return word;
  const regular = ENDINGS.filter(([ending]) => ending.test(word)).map(([ending, instead]) =>
    word.replace(ending, instead),
  );
  const candidates = [...regular, inflected].filter((each) => each !== word);
  return (
    candidates.find(isNoun) ??
    (FLAGS.has(word) ? word : candidates.find((each) => FLAGS.has(each))) ??
    (inflected === word ? word.replace(/(?<=[^s])s$/, '') : inflected)
  );
}

// The word list gives these a plural, which no table has.
const UNCOUNTED = /^(staff|stock|feedback|personnel|data|media)$/;

/** The word as it was typed, unless it is a singular that has a plural. */
export const pluralOf = (word: string): string =>
  singularOf(word) === word && !UNCOUNTED.test(word) ? pluralize(word) : word;
