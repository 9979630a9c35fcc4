import { z } from 'zod';
import type { ImportRun } from '../../../collections/index.ts';
import { listed } from '../../../lib/formats/index.ts';
import { ContactChanges } from '../schema.ts';
import { Layouts, layoutsFor } from './addresses.ts';
import { Content, History, marksOf, updated } from './merge.ts';
import { type Given, markOfSize, marksOfPhoto } from './rows.ts';

export const Stored = Content.extend({
  id: z.string(),
  uid: z.string().nullable(),
  importedAs: z.string().nullable(),
  importHistory: History.nullable(),
  addressLayouts: Layouts.nullable(),
  photoSize: z.int().nullable(),
  updatedAt: z.string(),
  isOfThisImport: z.boolean(),
});
/** `photoFrom` is the row whose photo it is to have. */
export type Stored = z.output<typeof Stored> & { photoFrom?: string };

const MAX_CARDS = 100;
const MAX_MARKS = 2000;

/** The contact after a card that has its UID. */
export function afterUpdate(stored: Stored, card: Given, run: ImportRun): Stored {
  const { importHistory: history, isOfThisImport } = stored;
  const { revisedAt = 0, ...latest } = card.import_history;
  const cards = [...(history?.cards ?? []), ...latest.cards].slice(-MAX_CARDS);
  // A card from here shows whether the contact has been edited since it was exported.
  const exported = card.uid === stored.id ? card.exported_as : undefined;
  const isUnedited = exported === stored.updatedAt;
  const ownMarks = [...marksOf(stored), markOfSize(stored.photoSize ?? 0)];
  const marks = new Set(isUnedited ? ownMarks : history?.marks);

  const mayRemove = !isOfThisImport || revisedAt > (history?.revisedAt ?? revisedAt);
  const { content, added, removed, refused } = updated(stored, card, marks, mayRemove);
  const photo = photoNews(stored, card, marks, run);
  if (photo) (photo === 'added' ? added : refused).push('PHOTO');

  const isOlder =
    (revisedAt > 0 && revisedAt < (history?.revisedAt ?? 0)) ||
    (exported ?? '~') < stored.updatedAt;
  const obstacle = isOlder ? 'older' : ContactChanges.safeParse(content).success ? null : 'full';
  if (obstacle) {
    const values = [...added, ...refused];
    if (values.length)
      run.warn(card.id, { key: `contacts.not_updated.${obstacle}`, values: listed(values) });
    return history ? { ...stored, importHistory: { ...history, cards } } : stored;
  }

  if (refused.length)
    run.warn(card.id, { key: 'contacts.not_updated.edited', values: listed(refused) });
  if (removed.length) {
    const values = { ...listed(added.length ? added : ['–']), before: listed(removed).names };
    run.merged(card.id, { key: 'contacts.replaced', values });
  } else if (added.length) run.merged(card.id, { key: 'core.import.added', values: listed(added) });

  const hasChanged = added.length + removed.length > 0;
  // A value that stays although the card lacks it is still not the user's own.
  const stillImported = ownMarks.filter((mark) => marks.has(mark));
  return {
    ...stored,
    ...content,
    importHistory: {
      marks: [...new Set([...latest.marks, ...stillImported])].slice(0, MAX_MARKS),
      cards,
      revisedAt: revisedAt || history?.revisedAt,
    },
    addressLayouts: layoutsFor(content.addresses, {
      ...stored.addressLayouts,
      ...card.address_layouts,
    }),
    ...(photo === 'added' && withPhotoOf(card, run)),
    ...(hasChanged && !isOfThisImport && { updatedAt: new Date().toISOString() }),
  };
}

/** The contact after a card that says what it says, or said. It may gain a UID, or a photo that it lacks. */
export function afterDuplicate(
  stored: Stored,
  card: Given,
  wasReadOtherwise: boolean,
  run: ImportRun,
): Stored {
  const { importHistory: history } = stored;
  const isUntracked = stored.importedAs !== null && !history;
  const gainsPhoto =
    stored.photoSize === null && photoNews(stored, card, new Set(history?.marks), run) === 'added';
  const former = { ...card, ...card.formerly };

  if (isUntracked) {
    const { added, refused } = updated(
      stored,
      card,
      new Set(card.formerly ? marksOf(former) : []),
      false,
    );
    const values = [
      ...(wasReadOtherwise ? [...added, ...refused] : []),
      ...(gainsPhoto ? ['PHOTO'] : []),
    ];
    if (values.length)
      run.warn(card.id, { key: 'contacts.not_updated.untracked', values: listed(values) });
    const importHistory = { ...card.import_history, marks: marksOf(former) };
    return card.uid ? { ...stored, uid: card.uid, importHistory } : stored;
  }

  if (gainsPhoto) run.merged(card.id, { key: 'core.import.added', values: listed(['PHOTO']) });
  const gainsUid = card.uid && !stored.uid;
  if (!gainsPhoto && !gainsUid) return stored;
  const marks = [...new Set([...card.import_history.marks, ...(history?.marks ?? [])])].slice(
    0,
    MAX_MARKS,
  );
  return {
    ...stored,
    uid: stored.uid ?? card.uid ?? null,
    importHistory: { ...card.import_history, marks },
    ...(gainsPhoto && { ...withPhotoOf(card, run), updatedAt: new Date().toISOString() }),
  };
}

function photoNews({ photoSize }: Stored, card: Given, marks: Set<number>, run: ImportRun) {
  const bytes = run.attachmentOf(card.id)?.bytes;
  if (!bytes || marks.has(marksOfPhoto(bytes)[0]) || bytes.length === photoSize) return null;
  return photoSize === null || marks.has(markOfSize(photoSize)) ? 'added' : 'refused';
}

function withPhotoOf({ id }: Given, run: ImportRun): Pick<Stored, 'photoFrom' | 'photoSize'> {
  return { photoFrom: id, photoSize: run.attachmentOf(id)?.bytes.length ?? null };
}
