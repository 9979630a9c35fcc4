import { z } from 'zod';
import { markOf } from '../../../collections/index.ts';
import { quoted } from '../../../lib/formats/index.ts';
import { Contact } from '../schema.ts';

export const Content = Contact.omit({ id: true, photo: true, createdAt: true, updatedAt: true });
export type Content = z.output<typeof Content>;

/** What imports have told a contact. */
export const History = z.object({
  /** Of each value of the latest card. */
  marks: z.array(z.int()),
  /** Of each whole card. */
  cards: z.array(z.int()),
  revisedAt: z.number().optional(),
});
export type History = z.output<typeof History>;

export interface Update {
  content: Content;
  /** Values for the report: those that came, those that went, and those that the user's prevailed over. */
  added: string[];
  removed: string[];
  refused: string[];
}

const TEXTS = [
  'name',
  'firstName',
  'lastName',
  'organization',
  'jobTitle',
  'birthday',
  'note',
] as const;
const LISTS = ['emails', 'phones', 'addresses', 'urls'] as const;

type Item = Content['emails'][number] | string;

const textOf = (item: Item): string => (typeof item === 'string' ? item : item.value);
const markOfItem = (field: string, item: Item): number =>
  markOf(field, typeof item === 'string' ? item : `${item.label}\n${item.value}`);

export function marksOf(content: Content): number[] {
  return [
    ...TEXTS.flatMap((field) => (content[field] ? markOfItem(field, content[field]) : [])),
    ...[...LISTS, 'tags' as const].flatMap((field) =>
      content[field].map((item: Item) => markOfItem(field, item)),
    ),
  ];
}

/**
 * Takes what the card has changed since the one that `marks` are of. A stored value without a mark is
 * the user's own, and stays. What the card has no value for at all stays too.
 */
export function updated(
  stored: Content,
  card: Content,
  marks: Set<number>,
  mayRemove: boolean,
): Update {
  const update: Update = { content: { ...stored }, added: [], removed: [], refused: [] };
  const note = (list: string[], item: Item) => list.push(quoted(textOf(item)));

  for (const field of TEXTS) {
    const [own, given] = [stored[field], card[field]];
    if (!given || given === own || marks.has(markOfItem(field, given))) continue;
    const isUsers = own && !marks.has(markOfItem(field, own));
    note(isUsers ? update.refused : update.added, given);
    if (isUsers) continue;
    if (own) note(update.removed, own);
    update.content[field] = given;
  }

  function merged<T extends Item>(field: string, own: T[], given: T[]): T[] {
    const offered = new Set(given.map((item) => markOfItem(field, item)));
    const isGone = (mark: number) =>
      mayRemove && given.length > 0 && marks.has(mark) && !offered.has(mark);
    const gone = new Set(own.filter((item) => isGone(markOfItem(field, item))));
    const kept = own.filter((item) => !gone.has(item));
    const present = new Set(kept.map((item) => textOf(item).toLowerCase()));
    const fresh = given.filter(
      (item) => !marks.has(markOfItem(field, item)) && !present.has(textOf(item).toLowerCase()),
    );
    for (const item of gone) note(update.removed, item);
    for (const item of fresh) note(update.added, item);
    return [...kept, ...fresh];
  }
  for (const field of LISTS) update.content[field] = merged(field, stored[field], card[field]);
  update.content.tags = merged('tags', stored.tags, card.tags);
  return update;
}

/** Some programs give every card the same UID. */
export function areStrangers(one: Content, other: Content): boolean {
  const signsOf = ({ name, emails, phones }: Content) =>
    new Set([...name.toLowerCase().split(/\s+/), ...[...emails, ...phones].map(textOf)]);
  return signsOf(one).isDisjointFrom(signsOf(other));
}
