import { nameOf } from '../../../lib/formats/index.ts';
import type { Contact } from '../schema.ts';
import { type Layouts, partsOf } from './addresses.ts';
import { typesOf } from './columns.ts';
import { formatAddress, NAME_PARTS } from './parts.ts';
import { escapeUri, escapeValue, foldLine } from './vcard-syntax.ts';

const END = 'END:VCARD\r\n';
const STANDARD_LABEL = /^(home|work|cell|fax|pager)$/;
// They are 72 characters in base64, so a line needs no further folding.
const BYTES_A_LINE = 54;

/** Version 3.0, which the most programs read. */
export function toVcard(contact: Contact, layouts: Layouts = {}): string {
  const { birthday } = contact;
  let groups = 0;
  const text = (name: string, value: string) => (value ? [`${name}:${escapeValue(value)}`] : []);

  /** What a standard type cannot say exactly stands in the same group. */
  function entry(name: string, label: string, content: string, lines = ''): string[] {
    const isStandard = STANDARD_LABEL.test(label);
    const known = typesOf(nameOf(label)).filter((type) => name === 'TEL' || /home|work/.test(type));
    const types = isStandard ? [label] : known;
    const parameter = types.length ? `;TYPE=${types}` : '';
    const beside = [
      ...text('X-ABLabel', isStandard ? '' : label),
      ...text(`LABEL${parameter}`, lines),
    ];
    const group = beside.length ? `item${++groups}.` : '';
    return [`${name}${parameter}:${content}`, ...beside].map((line) => group + line);
  }
  const entries = (name: string, list: Contact['emails'], write = escapeValue) =>
    list.flatMap(({ label, value }) => entry(name, label, write(value)));
  const addresses = contact.addresses.flatMap(({ label, value }) => {
    const parts = partsOf(value, layouts);
    return entry(
      'ADR',
      label,
      parts.map(escapeValue).join(';'),
      formatAddress(parts) === value ? '' : value,
    );
  });

  return [
    'BEGIN:VCARD',
    'VERSION:3.0',
    `UID:${contact.id}`,
    ...text('FN', contact.name),
    ...nameLines(contact),
    ...text('ORG', contact.organization),
    ...text('TITLE', contact.jobTitle),
    ...(birthday ? [birthdayLine(birthday)] : []),
    ...entries('EMAIL', contact.emails),
    ...entries('TEL', contact.phones),
    ...addresses,
    ...entries('URL', contact.urls, escapeUri),
    ...text('NOTE', contact.note),
    ...(contact.tags.length ? [`CATEGORIES:${contact.tags.map(escapeValue).join(',')}`] : []),
    `X-CREATED:${contact.createdAt}`,
    `X-UPDATED:${contact.updatedAt}`,
    'END:VCARD',
  ]
    .map(foldLine)
    .join('');
}

/** Apple's Contacts shows a card by its N alone, so that has the whole name: what stands before, between and after its two parts. */
function nameLines({ name, firstName, lastName, organization, note }: Contact): string[] {
  if (!firstName && !lastName)
    return name === organization
      ? ['N:;;;;', 'X-ABShowAs:COMPANY']
      : [`N;DERIVED=TRUE:;${escapeValue(name)};;;`];
  const around = (first: string, last: string) =>
    new RegExp(
      `^(?:(.*?) )??${RegExp.escape(first)}${first && last ? '(?: (.*?))? ' : '()'}${RegExp.escape(last)}(?:,? (.*))?$`,
    ).exec(name);
  const [, ...inName] =
    around(firstName, lastName) ?? (name.includes(',') ? null : around(lastName, firstName)) ?? [];
  // An import keeps a part that the name does not show in the note.
  const [prefix = '', middle = '', suffix = ''] = NAME_PARTS.map(
    (label, n) => inName[n] || new RegExp(`^${label}: (.{1,200})$`, 'm').exec(note)?.[1],
  );
  return [`N:${[lastName, firstName, middle, prefix, suffix].map(escapeValue).join(';')}`];
}

/** Puts a photo into a card, in pieces, as it may be large. */
export async function* withPhoto(
  card: string,
  { name, type }: { name: string; type: string },
  bytes: AsyncIterable<Buffer>,
): AsyncGenerator<string> {
  const parameters = `ENCODING=b;TYPE=${type.replace('image/', '').toUpperCase()};X-FILENAME=${encodeURIComponent(name)}`;
  const folded = (part: Buffer) => part.toString('base64').replace(/.{1,72}/g, ' $&\r\n');
  yield card.slice(0, -END.length) + foldLine(`PHOTO;${parameters}:`);
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of bytes) {
    const waiting = Buffer.concat([rest, chunk]);
    const whole = waiting.length - (waiting.length % BYTES_A_LINE);
    yield folded(waiting.subarray(0, whole));
    rest = waiting.subarray(whole);
  }
  yield folded(rest) + END;
}

function birthdayLine(birthday: string): string {
  if (birthday.startsWith('--')) return `BDAY;X-APPLE-OMIT-YEAR=1604:1604${birthday.slice(1)}`;
  // Naming another year as the omitted one marks a true 1604.
  return `BDAY${birthday.startsWith('1604') ? ';X-APPLE-OMIT-YEAR=1' : ''}:${birthday}`;
}
