import type { TextFile } from '../../../lib/formats/index.ts';
import { MAX_RECORD_LENGTH, quoted, type Remark, TOO_LONG } from '../../../lib/formats/index.ts';
import { isInBase64, type Property, parseProperty, unfold } from './vcard-syntax.ts';

const MAX_PROPERTIES = 2000;
const MAX_MEMBERS = 50_000;
// Each of these costs far more to read than a plain character does.
const SPECIAL = /[\\;,=]/g;
const MAX_SPECIAL = 400_000;
const MEMBER = /^(X-ADDRESSBOOKSERVER-)?MEMBER$/;
const HAS_FIELD = /^(FN|N|ORG|TITLE|BDAY|NOTE|CATEGORIES|EMAIL|TEL|ADR|URL|X-ABLABEL|LABEL)$/;
const MAX_EXTRA_LENGTH = 4000;

export interface Card {
  properties: Property[];
  photo?: Property;
  /** Of a group. */
  members: string[];
  /** The names of properties that are no text, and lines that are no property. */
  unread: string[];
  broken?: Remark;
  length: number;
  special: number;
}

const newCard = (): Card => ({ properties: [], members: [], unread: [], length: 0, special: 0 });
const unfinished = (card: Card): Card => ({ ...card, broken: { key: 'contacts.card_unfinished' } });

export async function* cardsIn(file: TextFile): AsyncGenerator<Card> {
  let card: Card | null = null;
  // Version 2.1 puts an assistant's whole card inside the property AGENT.
  let insideAgent = false;

  for await (const lines of unfold(file.bytes())) {
    for (const line of lines) {
      const property = parseProperty(line);
      const edge = property && /^VCARD\b/i.test(property.raw.trimStart()) ? property.name : null;
      if (insideAgent) {
        insideAgent = edge !== 'END';
      } else if (edge === 'BEGIN' && card?.properties.at(-1)?.name === 'AGENT') {
        insideAgent = true;
        card.unread.push('AGENT');
        card.properties.pop();
      } else if (edge === 'BEGIN') {
        if (card) yield unfinished(card);
        card = newCard();
      } else if (edge === 'END') {
        yield card ?? unfinished(newCard());
        card = null;
      } else if (card && !card.broken && line.trim()) add(card, line, property);
    }
  }
  if (card) yield unfinished(card);
}

function add(card: Card, line: string, property: Property | null): void {
  if (!property) card.unread.push(`"${quoted(line)}"`);
  else if (property.name === 'PHOTO' && !card.photo) card.photo = property;
  else if (MEMBER.test(property.name)) card.members.push(property.raw.slice(0, 300));
  else if (!HAS_FIELD.test(property.name) && isNoText(property)) card.unread.push(property.name);
  else {
    card.properties.push(property);
    card.length += line.length;
    for (SPECIAL.lastIndex = 0; card.special <= MAX_SPECIAL && SPECIAL.test(line); ) card.special++;
  }

  if (
    card.length > MAX_RECORD_LENGTH ||
    card.special > MAX_SPECIAL ||
    card.members.length > MAX_MEMBERS
  )
    Object.assign(card, { properties: [], members: [], broken: TOO_LONG });
  else if (card.properties.length + card.unread.length > MAX_PROPERTIES)
    card.broken = { key: 'contacts.card_too_long', values: { count: MAX_PROPERTIES } };
}

function isNoText(property: Property): boolean {
  const { name, raw } = property;
  const isData =
    isInBase64(property) || /^data:/i.test(raw) || /^(PHOTO|X-ADDRESSING-GRAMMAR)$/.test(name);
  return isData || raw.length > MAX_EXTRA_LENGTH;
}
