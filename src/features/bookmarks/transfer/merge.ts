import { z } from 'zod';
import { markOf, Tags } from '../../../collections/index.ts';
import { listed, quoted, type Remark } from '../../../lib/formats/index.ts';
import { MAX_NOTE_LENGTH } from '../schema.ts';

export const Content = z.object({ title: z.string(), note: z.string(), tags: z.array(z.string()) });
export type Content = z.output<typeof Content>;

const keyOf = (tag: string): string => tag.normalize().toLowerCase();
const markOfTag = (tag: string): number => markOf('tag', keyOf(tag));

export function marksOf({ title, note, tags }: Content): number[] {
  return [
    ...(title ? [markOf('title', title)] : []),
    ...(note ? [markOf('note', note)] : []),
    ...tags.map(markOfTag),
  ];
}

/** What `given` says that the bookmark does not, and that no import has brought before. */
export function newsIn(given: Content, stored: Content, marks: number[]): Content {
  const tags = new Set(stored.tags.map(keyOf));
  const isNew = (field: 'title' | 'note') => !marks.includes(markOf(field, given[field]));
  const hasNote =
    stored.note.includes(given.note) && `\n${stored.note}\n`.includes(`\n${given.note}\n`);
  return {
    title: isNew('title') && given.title !== stored.title ? given.title : '',
    note: isNew('note') && !hasNote ? given.note : '',
    tags: given.tags.filter((tag) => !marks.includes(markOfTag(tag)) && !tags.has(keyOf(tag))),
  };
}

export const describe = ({ title, note, tags }: Content): Remark['values'] =>
  listed([
    ...tags.map((tag) => `#${tag}`),
    ...[title, note].filter(Boolean).map((text) => `"${quoted(text).slice(0, 80)}"`),
  ]);

/** Adds, and never replaces. Null if it would pass a limit. */
export function withNews(stored: Content, news: Content): Content | null {
  const note =
    stored.note && news.note ? `${stored.note}\n\n${news.note}` : stored.note || news.note;
  const { data: tags } = Tags.safeParse([...stored.tags, ...news.tags]);
  return tags && note.length <= MAX_NOTE_LENGTH
    ? { title: stored.title || news.title, note, tags }
    : null;
}
