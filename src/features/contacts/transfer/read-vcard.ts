import type { Entries, TextFile } from '../../../lib/formats/index.ts';
import { cardsIn } from './vcard-cards.ts';
import { cardToEntry } from './vcard-fields.ts';
import { groupsFor, isGroup } from './vcard-groups.ts';
import { isVcardFile } from './vcard-syntax.ts';

/** vCard 2.1, 3.0 and 4.0. */
export function readVcards(file: TextFile): Entries | null {
  return isVcardFile(file.head) ? entriesOf(file) : null;
}

async function* entriesOf(file: TextFile): Entries {
  const groups = await groupsFor(file);
  for await (const card of cardsIn(file)) {
    if (card.broken || !isGroup(card)) yield cardToEntry(card, file.encoding, groups);
  }
}
