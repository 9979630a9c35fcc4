import { remembering } from '../../../lib/formats/index.ts';
import type { ListLengths } from '../schema.ts';
import { ADDRESS_PARTS } from './addresses.ts';
import { type Word, wordsOf } from './header-words.ts';
import { type Field, fieldOf } from './headers.ts';

export interface ListColumn {
  list: keyof ListLengths;
  /** Columns with the same key make up one entry. */
  key: string;
  /** `label`, `value`, or a part of an address. */
  part: string;
  label: string;
  /** As under "Number" or "Home": only a value that looks like a phone number is one. */
  isVague?: boolean;
}

export type Column = Field | ListColumn | undefined;

const NUMBERED =
  /^(email|phone|address|website)(\d+)(label|type|value|formatted|street|city|pobox|region|postalcode|country|extendedaddress)$/;
const NUMBERED_EXTRA = /^(relation|event|customfield|externalid|im)\d+(label|type|service|value)$/;
// Outlook repeats the name beside each email address, and says that it is SMTP.
const ABOUT_EMAIL =
  /^(e?mail\d?(type?|displayname|angezeigtername)|(type|nomcompletdeladresse)demessagerie\d?|(tipo|nombre(para|de)(mostrar|pantalla))(del?)?correoelectronico\d?)$/;
const REGISTRATION = /^(company|business|firma|car|auto)/;
const LIST_OF: Record<string, ListColumn['list']> = {
  email: 'emails',
  phone: 'phones',
  address: 'addresses',
  website: 'urls',
};
const LABELS: Word[] = ['mobile', 'home', 'work', 'other', 'car', 'assistant', 'fax', 'pager'];
const ONLY_OF_PHONES: Word[] = ['mobile', 'fax', 'pager'];

/** What a header means, given as `nameOf` has it. */
export const columnOf = remembering((name): Column => {
  if (ABOUT_EMAIL.test(name)) return 'bookkeeping';
  if (NUMBERED_EXTRA.test(name)) return 'extra';
  return fieldOf(name) ?? numberedColumn(name) ?? columnByWords(name);
});

function numberedColumn(name: string): ListColumn | undefined {
  const [, kind = '', number, part = ''] = NUMBERED.exec(name) ?? [];
  const list = LIST_OF[kind];
  const plain = part.replace('type', 'label').replace('formatted', 'value');
  return list && { list, key: kind + number, part: plain, label: '' };
}

function columnByWords(name: string): ListColumn | undefined {
  const words = wordsOf(name) ?? [];
  const has = (word: Word) => words.includes(word);
  const label = LABELS.filter(has).join(' ');
  const part = [...ADDRESS_PARTS, 'houseNumber' as const].find(has);
  const [named, ...others] = (['emails', 'urls', 'phones'] as const).filter(has);
  const list = named ?? (ONLY_OF_PHONES.some(has) ? 'phones' : undefined);

  // "Phone country" and "Mobile web" are neither.
  if (list && (part || others.length > 0 || (list === 'urls' && has('mobile')))) return undefined;
  if (list) return { list, key: name, part: 'value', label };
  if (part || has('address'))
    return { list: 'addresses', key: `address ${label}`, part: part ?? 'street', label };
  const isVague = (has('number') || Boolean(label)) && !REGISTRATION.test(name);
  return isVague ? { list: 'phones', key: name, part: 'value', label, isVague } : undefined;
}

/** Whether a record with such a column can be told from another. */
export function identifies(name: string): boolean {
  const column = columnOf(name);
  if (typeof column === 'string') return /^(name|(full|first|last)Name|organization)$/.test(column);
  return Boolean(
    column && !column.isVague && column.part === 'value' && /emails|phones/.test(column.list),
  );
}

/** The types that vCard has for a label in any language. */
export function typesOf(labelName: string): string[] {
  const words = wordsOf(labelName === 'iphone' ? 'mobile' : labelName) ?? [];
  const standard = LABELS.filter((word) => words.includes(word) && !/other|assistant/.test(word));
  return standard.map((word) => (word === 'mobile' ? 'cell' : word));
}
