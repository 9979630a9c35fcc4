import { z } from 'zod';
import { line, PageQuery } from '../../core/index.ts';

export const MAX_TAGS = 100;
export const MAX_TAG_LENGTH = 200;

// Before repeats are dropped. Zod checks a leading `max` before it looks at any item.
const MAX_GIVEN = 10 * MAX_TAGS;

export const Tag = line(MAX_TAG_LENGTH);

export const Tags = z
  .array(Tag)
  .max(MAX_GIVEN, 'core.tags.over_limit')
  .overwrite(distinctTags)
  .max(MAX_TAGS);

/** Tags as a form shows them: `a, b, "c, with a comma"`. */
export const TagLine = z.string().transform(splitTags).pipe(Tags);

export function joinTags(tags: string[]): string {
  return tags.map((tag) => (/^"|,/.test(tag) ? `"${tag.replaceAll('"', '""')}"` : tag)).join(', ');
}

export function splitTags(typed: string): string[] {
  // Longer than any valid list. As one tag it is refused, where the pattern could overflow the stack.
  if (typed.length > 5 * MAX_TAGS * MAX_TAG_LENGTH) return [typed];
  return typed
    .matchAll(/"((?:[^"]|"")*)"\s*(?=,|$)|[^,\s][^,]*/g)
    .take(MAX_GIVEN + 1)
    .map(([plain, quoted]) => (quoted?.replaceAll('""', '"') ?? plain).trim())
    .toArray();
}

/** Letter case does not make a second tag. The first spelling stays. */
function distinctTags(tags: string[]): string[] {
  const spellings = Map.groupBy(tags.filter(Boolean), (tag) => tag.normalize().toLowerCase());
  return [...spellings.values()].flatMap((each) => each.slice(0, 1));
}

export const TagCount = z.object({ name: z.string(), count: z.int() });
export type TagCount = z.output<typeof TagCount>;

export const TagQuery = z.object({
  q: Tag.default('').describe('Part of a tag'),
  limit: z.coerce
    .number()
    .int()
    .min(1)
    .max(1000)
    .optional()
    .describe('Only so many of the most used'),
  cursor: PageQuery.shape.cursor,
});
export type TagQuery = z.output<typeof TagQuery>;

export const TagRename = z.object({ from: Tag.min(1), to: Tag.min(1) });
export type TagRename = z.output<typeof TagRename>;

export const BulkChange = z.object({
  action: z.enum(['tag', 'untag', 'delete']),
  ids: z.array(z.guid()).min(1).max(1000),
  tags: Tags.default([]),
});
export type BulkChange = z.output<typeof BulkChange>;
