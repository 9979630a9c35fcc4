import { z } from 'zod';
import { allRecords } from '../../../collections/index.ts';
import type { Services } from '../../../core/index.ts';
import { openFile } from '../../files/index.ts';
import { Contact } from '../schema.ts';
import { Layouts } from './addresses.ts';
import { toVcard, withPhoto } from './write-vcard.ts';

const Laid = z.object({ addressLayouts: Layouts.nullable() });
const Exported = Contact.extend(Laid.shape);
// A reply that is not streamed is held whole.
const MAX_HELD_PHOTO_BYTES = 1024 * 1024;

/** iCloud refuses a card of over 256 KB, and a photo in WebP. In a card, a photo takes 1.4 times its size. */
export function fitsIcloud(contact: Contact): boolean {
  const { size = 0, type } = contact.photo ?? {};
  return type !== 'image/webp' && 1.4 * size + Buffer.byteLength(toVcard(contact)) < 250_000;
}

/** `keepsPhoto` says which contacts come with their photo. */
export async function* allVcards(
  services: Services,
  ownerId: string,
  keepsPhoto = (_contact: Contact) => true,
): AsyncGenerator<string> {
  for await (const contact of allRecords(services.db, Exported, { table: 'contacts', ownerId }))
    yield* cardOf(services, ownerId, keepsPhoto(contact) ? contact : { ...contact, photo: null });
}

export async function oneVcard(
  services: Services,
  ownerId: string,
  contact: Contact,
): Promise<string> {
  const sql = 'select address_layouts from contacts where id = :id and owner_id = :ownerId';
  const laid = await services.db.query.single(Laid, sql, { id: contact.id, ownerId });
  const photo = contact.photo && contact.photo.size <= MAX_HELD_PHOTO_BYTES ? contact.photo : null;
  const parts = cardOf(services, ownerId, { ...contact, addressLayouts: {}, ...laid, photo });
  return (await Array.fromAsync(parts)).join('');
}

async function* cardOf(
  services: Services,
  ownerId: string,
  contact: z.output<typeof Exported>,
): AsyncGenerator<string> {
  const card = toVcard(contact, contact.addressLayouts ?? {});
  const place = { collection: 'contacts', field: 'photo', ownerId, recordId: contact.id };
  const photo = contact.photo && (await openFile(services, place));
  if (photo) yield* withPhoto(card, photo, photo.bytes);
  else yield card;
}
