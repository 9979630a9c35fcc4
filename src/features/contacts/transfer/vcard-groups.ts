import { MAX_TAG_LENGTH, MAX_TAGS } from '../../../collections/index.ts';
import type { Archive, TextFile } from '../../../lib/formats/index.ts';
import { listed, MAX_RECORDS, pacer, quoted, tooManyRecords } from '../../../lib/formats/index.ts';
import { type Card, cardsIn } from './vcard-cards.ts';
import { isVcardFile } from './vcard-syntax.ts';
import { CardText } from './vcard-text.ts';

/** The names of the groups that each member is in, by its UID or its `mailto:` address. */
export type Groups = Map<string, string[]>;

const GROUP_KIND = /KIND(;[^:\n]{0,40})?: ?group/i;
const ofArchives = new WeakMap<Archive, Groups>();

export const isGroup = ({ properties }: Card): boolean =>
  properties.some(
    ({ name, raw }) => /^(X-ADDRESSBOOKSERVER-)?KIND$/.test(name) && /^ ?group/i.test(raw),
  );

/** A member is named with `urn:uuid:`, and its own card may lack that. */
export const plainUid = (uid: string): string =>
  uid
    .trim()
    .replace(/^urn:uuid:/i, '')
    .replace(/^mailto:.*|^[\da-f-]{36}$/i, (each) => each.toLowerCase());

/** A group may come after its members, or in another file of the archive, so all are read first. */
export async function groupsFor(file: TextFile): Promise<Groups> {
  const { archive } = file;
  const known = archive && ofArchives.get(archive);
  if (known) return known;
  async function* cardFiles(): AsyncGenerator<TextFile> {
    for await (const each of archive?.files() ?? [file]) if (isVcardFile(each.head)) yield each;
  }

  const groups: Groups = new Map();
  if (archive) ofArchives.set(archive, groups);
  if (!(await mentionsGroup(cardFiles()))) return groups;
  const [people, incomplete] = [new Set<string>(), new Set<string>()];
  const pace = pacer();
  let count = 0;
  for await (const each of cardFiles()) {
    for await (const card of cardsIn(each)) {
      count += 1 + card.members.length;
      if (count > MAX_RECORDS) throw tooManyRecords();
      if (card.broken) continue;
      const text = new CardText(card, each.encoding);
      if (!isGroup(card)) {
        for (const key of keysOf(text)) people.add(key);
        continue;
      }
      const name = (text.first('FN') || text.pieces(text.named('N')[0], ';').join(' ')).trim();
      const fits = name.length <= MAX_TAG_LENGTH;
      if (!fits || !card.members.length || text.first('NOTE')) incomplete.add(quoted(name));
      for (const member of fits ? card.members.map(plainUid) : []) {
        groups.set(member, [...(groups.get(member) ?? []).slice(0, MAX_TAGS), name]);
        await pace();
      }
    }
  }
  for (const [member, names] of groups) {
    if (!people.has(member)) for (const name of names) incomplete.add(name);
    await pace();
  }
  if (incomplete.size > 0)
    (archive ?? file).remarks.push({
      key: 'contacts.incomplete_groups',
      values: listed([...incomplete]),
    });
  return groups;
}

/** By which a group may name this card. */
export function keysOf(text: CardText): string[] {
  const addresses = text
    .named('EMAIL')
    .slice(0, 100)
    .map(({ raw }) => `mailto:${raw.slice(0, 300)}`);
  return [text.first('UID'), ...addresses].filter(Boolean).map(plainUid);
}

async function mentionsGroup(files: AsyncIterable<TextFile>): Promise<boolean> {
  for await (const file of files) {
    let before = '';
    for await (const piece of file.bytes()) {
      if (GROUP_KIND.test(before + piece)) return true;
      before = piece.slice(-60);
    }
  }
  return false;
}
