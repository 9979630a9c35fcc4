import { z } from 'zod';
import type { Entry, TextFile } from '../../../lib/formats/index.ts';
import { findRecords, isAccountData } from '../../../lib/formats/index.ts';
import { isPicture } from '../../files/index.ts';

type Photo = Entry['attachment'];

const WithBytes = z.object({ name: z.string().catch(''), base64: z.string() });
const OfContact = z.object({ collection: z.literal('contacts'), recordId: z.string() });

/** The picture in a file as our JSON has it. */
export function photoIn(value: unknown): Photo {
  const { data } = WithBytes.safeParse(value);
  const bytes = data && Buffer.from(data.base64, 'base64');
  return bytes && isPicture(bytes) ? { name: data.name, bytes } : undefined;
}

/** By the id of their contact. "Download my data" has them after the contacts, among all files. */
export async function photosInAccountData(file: TextFile): Promise<Map<unknown, Photo>> {
  const photos = new Map<unknown, Photo>();
  if (!isAccountData(file)) return photos;
  const files = findRecords(file, {
    name: 'files',
    identifies: (key) => key === 'base64',
    toEntry(value) {
      const place = OfContact.safeParse(value).data;
      return place ? { fields: place.recordId, attachment: photoIn(value) } : null;
    },
  });
  for await (const { fields, attachment } of files ?? []) photos.set(fields, attachment);
  return photos;
}
