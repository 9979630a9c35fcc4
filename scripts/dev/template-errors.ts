// The words for a template error, which `npm run check` and a strict page share.
import { closest, distance } from 'fastest-levenshtein';
import { hasText, readTexts, type Values } from '../../src/core/i18n.ts';

/** ` Did you mean "name"?`, or nothing where no name comes near. */
export function suggestion(name: string, known: string[]): string {
  const nearest = known.length ? closest(name, known) : '';
  const isNear = nearest && distance(name, nearest) <= Math.max(2, name.length / 2);
  return isNear ? ` Did you mean "${nearest}"?` : '';
}

export function translationError(key: string, values?: Values): string | null {
  if (hasText(key, values)) return null;
  if (hasText(key, { count: 2 }))
    return `The text "${key}" has plural forms, so it needs a number as count.`;
  return `There is no text "${key}".${suggestion(key, keysOf(readTexts('en')))}`;
}

export function includeError(name: string, names: string[]): string | null {
  if (names.includes(name)) return null;
  return `There is no template views/${name}.hbs.${suggestion(name, names)}`;
}

/** A text with plural forms has one key. */
export function keysOf(texts: object): string[] {
  return Object.entries(texts).flatMap(([name, inner]) =>
    inner instanceof Object
      ? keysOf(inner).map((key) => `${name}.${key}`)
      : name.replace(/_(zero|one|two|few|many|other)$/, ''),
  );
}
