import { z } from 'zod';
import { SearchQuery, TagLine, Tags } from '../../collections/index.ts';
import { day, formatDate, type Language, line, text, timestamps } from '../../core/index.ts';
import { readDay } from '../../lib/formats/index.ts';
import { fileField } from '../files/index.ts';

const StoredEntries = z.array(z.object({ label: z.string(), value: z.string() }));

export const Contact = z.object({
  id: z.string(),
  name: z.string(),
  firstName: z.string(),
  lastName: z.string(),
  organization: z.string(),
  jobTitle: z.string(),
  birthday: z
    .string()
    .nullable()
    .meta({ examples: ['1990-04-23'] }),
  note: z.string(),
  tags: z.array(z.string()),
  emails: StoredEntries,
  phones: StoredEntries,
  addresses: StoredEntries,
  urls: StoredEntries,
  photo: fileField,
  ...timestamps,
});
export type Contact = z.output<typeof Contact>;

function isBirthday(value: string): boolean {
  // 2000 was a leap year, so --02-29 passes.
  return day.safeParse(value.replace(/^-(?=-)/, '2000')).success;
}

const Birthday = z
  .string()
  .trim()
  .refine((value) => value === '' || isBirthday(value), 'contacts.invalid_birthday')
  .nullable()
  .overwrite((value) => value || null)
  .meta({
    description: 'YYYY-MM-DD, or --MM-DD when the year is not known',
    examples: ['1990-04-23'],
  });

// Values are kept as they were written: address books are full of odd ones that still mean something.
const entries = (value: z.ZodString) =>
  z.array(z.object({ label: line(200).default(''), value: value.min(1) })).max(100);

export const MAX_NOTE_LENGTH = 100_000;

export const ContactChanges = z
  .object({
    name: line(2048).describe('The display name. Left empty, it is derived from the other fields'),
    firstName: line(1000),
    lastName: line(1000),
    organization: line(2048),
    jobTitle: line(2048),
    birthday: Birthday,
    note: text(MAX_NOTE_LENGTH),
    tags: Tags,
    emails: entries(line(2048)),
    phones: entries(line(2048)),
    addresses: entries(text(8192).trim()),
    urls: entries(line(8192)),
  })
  .partial();
export type ContactChanges = z.output<typeof ContactChanges>;

const { emails, phones, addresses, urls } = ContactChanges.shape;

/** As people write it, such as `14 March` or `14 thg 3, 1991`. What is unclear stays, and is refused. */
function typedBirthday(typed: string): string {
  const { day, warning } = readDay(typed);
  return day && !warning ? day : typed;
}

/** For a form: in the reader's language, if it can be read back from that. */
export function shownBirthday(birthday: string, language: Language): string {
  const shown = formatDate(birthday, language);
  return typedBirthday(shown) === birthday ? shown : birthday;
}

// A form sends nothing for a list whose rows were all emptied.
export const ContactForm = ContactChanges.extend({
  tags: TagLine.optional(),
  birthday: z.string().transform(typedBirthday).nullable().pipe(Birthday).optional(),
  emails: emails.default([]),
  phones: phones.default([]),
  addresses: addresses.default([]),
  urls: urls.default([]),
});

export const ContactQuery = SearchQuery.extend({
  sort: z.enum(['name', 'newest']).default('name'),
});
export type ContactQuery = z.output<typeof ContactQuery>;

export const ListLengths = z.object({
  emails: z.int(),
  phones: z.int(),
  addresses: z.int(),
  urls: z.int(),
});
export type ListLengths = z.output<typeof ListLengths>;
