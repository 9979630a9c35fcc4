import { z } from 'zod';
import { joinTags, splitTags, Tags, tagsIn } from '../../collections/index.ts';
import { helpers } from '../../core/platform.ts';
import type { Field, Place } from './field.ts';

const listOf = (value: unknown): string[] => (Array.isArray(value) ? value : []);

// Dropping the triggers or the table would leave the counts behind.
const clearCounts = ({ table }: Place): string =>
  ['tag_counts', 'taggings']
    .map((each) => `delete from ${each} where collection = '${table}';`)
    .join('\n');

/** A list of tags, under the key `tags`. */
export function tags(options?: { default?: string[]; readOnly?: boolean }): Field<string[], false> {
  return {
    type: 'tags',
    sqlType: 'text[]',
    prisma: 'String[]',
    output: z.array(z.string()),
    input: Tags,
    empty: [],
    filter: null,
    search: 'list',
    control: ({ collection }) => ({ hint: 'core.tags.hint', suggest: `/api/${collection}/tags` }),
    // Only another program's file may separate them in other ways than by commas.
    read: (text, { warn, isExact }) => (warn && !isExact ? tagsIn(text) : splitTags(text)),
    write: (value) => joinTags(listOf(value)),
    show: (value, _reader, { collection }) => ({
      text: listOf(value).join(', '),
      tags: listOf(value).map((name) => ({
        name,
        href: `/${collection}?tag=${helpers.encode(name)}`,
      })),
    }),
    example: (n) => [['red', 'green'], ['blue'], ['green']][n % 3],
    objects: (place) => ({
      tagging: {
        create: `call add_tagging('"${place.table}"');`,
        drop: [
          ...['new', 'changed', 'deleted'].map(
            (each) => `drop trigger if exists track_${each}_tags on "${place.table}";`,
          ),
          `alter table "${place.table}" drop if exists tag_keys;`,
          clearCounts(place),
        ].join('\n'),
      },
    }),
    fault: ({ key }) => key !== 'tags' && 'must be named tags, as a record has one list of tags',
    ...options,
  };
}
