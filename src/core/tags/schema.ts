import { z } from 'zod';
import { line } from '../fields.ts';

export const Tag = line(200);

export const Tags = z.array(Tag).overwrite(distinctTags).max(100);

/** Tags as a form shows them: `a, b, "c, with a comma"`. */
export const TagLine = z.string().transform(splitTags).pipe(Tags);

export function joinTags(tags: string[]): string {
  return tags.map((tag) => (/^"|,/.test(tag) ? `"${tag.replaceAll('"', '""')}"` : tag)).join(', ');
}

export function splitTags(typed: string): string[] {
  return Array.from(typed.matchAll(/"((?:[^"]|"")*)"\s*(?=,|$)|[^,\s][^,]*/g), ([plain, quoted]) =>
    (quoted?.replaceAll('""', '"') ?? plain).trim(),
  );
}

/** Letter case does not make a second tag. The first spelling stays. */
function distinctTags(tags: string[]): string[] {
  const spellings = Map.groupBy(tags.filter(Boolean), (tag) => tag.normalize().toLowerCase());
  return [...spellings.values()].flatMap((each) => each.slice(0, 1));
}
