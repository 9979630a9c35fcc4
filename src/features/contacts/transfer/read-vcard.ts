import type { Entries, Entry } from '../../../core/transfer/entry.ts';
import type { TextFile } from '../../../core/transfer/text-file.ts';
import { cardToEntry } from './vcard-fields.ts';
import { type Property, parseProperty, unfold } from './vcard-syntax.ts';

const MAX_PROPERTIES = 2000;

/** vCard 2.1, 3.0 and 4.0. */
export function readVcards(file: TextFile): Entries | null {
  return /^([^",;\r\n]*[\r\n]){0,20}\s*BEGIN:VCARD/i.test(file.head.slice(0, 4096))
    ? entriesOf(file)
    : null;
}

async function* entriesOf(file: TextFile): Entries {
  let card: Property[] | null = null;
  // Version 2.1 puts an assistant's whole card inside the property AGENT.
  let insideAgent = false;

  for await (const lines of unfold(file.bytes())) {
    for (const line of lines) {
      const property = parseProperty(line);
      const edge = property && /^VCARD\b/i.test(property.raw.trimStart()) ? property.name : null;
      if (insideAgent) {
        insideAgent = edge !== 'END';
      } else if (edge === 'BEGIN' && card?.at(-1)?.name === 'AGENT') {
        insideAgent = true;
      } else if (edge === 'BEGIN') {
        if (card) yield unfinished(card, file);
        card = [];
      } else if (edge === 'END') {
        yield card ? finished(card, file) : unfinished([], file);
        card = null;
      } else if (card && card.length <= MAX_PROPERTIES && line.trim()) {
        card.push(property ?? { group: '', name: '', parameters: new Map(), raw: line });
      }
    }
  }
  if (card) yield unfinished(card, file);
}

function finished(card: Property[], { encoding }: TextFile): Entry {
  if (card.length <= MAX_PROPERTIES) return cardToEntry(card, encoding);
  return {
    fields: {},
    broken: { key: 'contacts.card_too_long', values: { count: MAX_PROPERTIES } },
  };
}

function unfinished(card: Property[], file: TextFile): Entry {
  return { ...finished(card, file), broken: { key: 'contacts.card_unfinished' } };
}
