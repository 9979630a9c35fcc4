import { StartError } from '../../src/core/errors.ts';
import { pluralOf, singularOf } from './singular.ts';

export type Names = ReturnType<typeof namesOf>;

// JavaScript's keywords that can be a table's name, and what src/app.ts uses for other things.
const TAKEN = /^(arguments|extends|implements|features|services|options)$/;

export function wordsOf(name: string): string[] {
  if (/^\d/.test(name))
    throw new StartError(
      `"${name}" begins with a digit, which a name in code cannot. Spell the number out, as in two-factor.`,
    );
  if (name.length > 40 || !/^[a-z]([-_ ]?[a-z0-9])*$/i.test(name))
    throw new StartError(
      `"${name}" is no name: use at most 40 letters (a to z) and digits, with - or _ between words.`,
    );
  return name
    .replace(/([a-z0-9])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[-_ ]/);
}

export const pascal = (words: string[]): string =>
  words.map((word) => word.replace(/^./, (first) => first.toUpperCase())).join('');

export const camel = ([first = '', ...rest]: string[]): string => first + pascal(rest);

const withLast = (words: string[], change: (word: string) => string): string[] =>
  words.with(-1, change(words.at(-1) ?? ''));

/** A name as it is in paths and files. One that is `known` stays as it was typed. */
export function slugOf(name: string, known: string[]): string {
  const words = wordsOf(name);
  return (known.includes(words.join('-')) ? words : withLast(words, pluralOf)).join('-');
}

/** Every form of a new resource's name. With a `singular`, the name is taken for the plural. */
export function namesOf(name: string, singular?: string) {
  const plural = singular ? wordsOf(name) : withLast(wordsOf(name), pluralOf);
  return {
    slug: plural.join('-'),
    singular: (singular ? wordsOf(singular) : withLast(plural, singularOf)).join('-'),
    /** The variable of the resource, and that of its feature. */
    Many: pascal(plural),
    feature: camel(TAKEN.test(camel(plural)) ? [...plural, 'feature'] : plural),
  };
}
