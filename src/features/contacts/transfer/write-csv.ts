import { joinTags } from '../../../collections/index.ts';
import { csvHeader, csvRow } from '../../../lib/formats/index.ts';
import type { Contact, ListLengths } from '../schema.ts';

type Column = [header: string, cell: (contact: Contact) => string];

// The headers are Google's where it has one, so that other address books know them.
const SINGLE: Column[] = [
  ['Name', (contact) => contact.name],
  ['First Name', (contact) => contact.firstName],
  ['Last Name', (contact) => contact.lastName],
  ['Organization Name', (contact) => contact.organization],
  ['Organization Title', (contact) => contact.jobTitle],
  ['Birthday', (contact) => contact.birthday ?? ''],
  ['Notes', (contact) => contact.note],
  ['Tags', (contact) => joinTags(contact.tags)],
  ['Created At', (contact) => contact.createdAt],
  ['Updated At', (contact) => contact.updatedAt],
];

const LISTS = [
  ['emails', 'E-mail', 'Value'],
  ['phones', 'Phone', 'Value'],
  ['addresses', 'Address', 'Formatted'],
  ['urls', 'Website', 'Value'],
] as const;

export async function* writeCsv(
  contacts: AsyncIterable<Contact>,
  lengths: ListLengths,
): AsyncGenerator<string> {
  const listed = LISTS.flatMap(([list, title, part]) =>
    Array.from({ length: lengths[list] }, (_, index): Column[] => [
      [`${title} ${index + 1} - Label`, (contact) => contact[list][index]?.label ?? ''],
      [`${title} ${index + 1} - ${part}`, (contact) => contact[list][index]?.value ?? ''],
    ]).flat(),
  );
  const columns = [...SINGLE, ...listed];
  yield csvHeader(columns.map(([header]) => header));
  for await (const contact of contacts) {
    if (LISTS.some(([list]) => contact[list].length > lengths[list])) {
      throw new Error('A contact outgrew the columns during the export');
    }
    yield csvRow(columns.map(([, cell]) => cell(contact)));
  }
}
