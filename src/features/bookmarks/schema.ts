import { z } from 'zod';
import { SearchQuery, TagLine, Tags } from '../../collections/index.ts';
import { checkbox, line, text, timestamps, webUrl } from '../../core/index.ts';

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

export const MAX_NOTE_LENGTH = 100_000;

export const BookmarkChanges = z
  .object({
    url: webUrl,
    title: line(2048),
    note: text(MAX_NOTE_LENGTH),
    tags: Tags,
    shared: z.boolean(),
  })
  .partial();
export type BookmarkChanges = z.output<typeof BookmarkChanges>;

export const NewBookmark = BookmarkChanges.extend({ url: webUrl });
export type NewBookmark = z.output<typeof NewBookmark>;

export const BookmarkForm = NewBookmark.extend({ tags: TagLine.optional(), shared: checkbox });

export const BookmarkQuery = SearchQuery.extend({
  sort: z.enum(['newest', 'title']).default('newest'),
});
export type BookmarkQuery = z.output<typeof BookmarkQuery>;
