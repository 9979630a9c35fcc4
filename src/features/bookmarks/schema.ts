import { z } from 'zod';
import { checkbox, line, text, timestamps } from '../../core/fields.ts';
import { SearchQuery } from '../../core/search/search.ts';
import { TagLine, Tags } from '../../core/tags/schema.ts';
import { isWebUrl, withScheme } from './url.ts';

export const Bookmark = z.object({
  id: z.string(),
  url: z.string().meta({ examples: ['https://example.com/article'] }),
  title: z.string(),
  note: z.string(),
  tags: z.array(z.string()),
  shared: z.boolean(),
  ...timestamps,
});
export type Bookmark = z.output<typeof Bookmark>;

const WebUrl = z
  .string()
  .trim()
  .min(1, { abort: true })
  .max(8192, { abort: true })
  .overwrite(withScheme)
  .max(8192)
  .refine(isWebUrl, 'bookmarks.invalid_url')
  .meta({ examples: ['https://example.com/article'] });

export const BookmarkChanges = z
  .object({ url: WebUrl, title: line(2048), note: text(100_000), tags: Tags, shared: z.boolean() })
  .partial();
export type BookmarkChanges = z.output<typeof BookmarkChanges>;

export const NewBookmark = BookmarkChanges.extend({ url: WebUrl });
export type NewBookmark = z.output<typeof NewBookmark>;

export const BookmarkForm = NewBookmark.extend({ tags: TagLine.optional(), shared: checkbox });

export const BookmarkQuery = SearchQuery.extend({
  sort: z.enum(['newest', 'title']).default('newest'),
});
export type BookmarkQuery = z.output<typeof BookmarkQuery>;
