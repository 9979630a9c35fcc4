import type { Importer } from '../../../collections/index.ts';
import { allRecords, transferRoutes } from '../../../collections/index.ts';
import type { Route, Services } from '../../../core/index.ts';
import { writeJsonArray } from '../../../core/index.ts';
import { maxExportBytes, recordWithFile, requireQuota } from '../../files/index.ts';
import { longestLists } from '../repository.ts';
import { Contact } from '../schema.ts';
import { allVcards, fitsIcloud } from './export-vcards.ts';
import { readCsv } from './read-csv.ts';
import { readContactsJson } from './read-json.ts';
import { readVcards } from './read-vcard.ts';
import { toRow } from './rows.ts';
import { storeContacts } from './store.ts';
import { writeCsv } from './write-csv.ts';

const importer: Importer = {
  read: (file) => readContactsJson(file) ?? readVcards(file) ?? readCsv(file),
  formats: 'contacts.unknown_format',
  toRow,
  insert: storeContacts,
  finish: requireQuota,
  shown: {
    name: 'contacts.name',
    organization: 'contacts.organization',
    job_title: 'contacts.job_title',
    emails: 'contacts.kinds.emails',
    phones: 'contacts.kinds.phones',
    addresses: 'contacts.kinds.addresses',
    birthday: 'contacts.birthday',
    note: 'contacts.note',
    tags: 'core.tags.title',
  },
  largeExports: {
    start: /^(\[\n\{"id":"|BEGIN:VCARD\r\nVERSION:3\.0\r\nUID:)[\da-f-]{36}/,
    maxBytes: maxExportBytes,
  },
};

export function allContacts({ db }: Services, ownerId: string): AsyncIterable<Contact> {
  return allRecords(db, Contact, { table: 'contacts', ownerId });
}

async function* withPhotos(services: Services, ownerId: string): AsyncGenerator<object> {
  for await (const contact of allContacts(services, ownerId)) {
    const place = { collection: 'contacts', field: 'photo', ownerId, recordId: contact.id };
    yield contact.photo ? recordWithFile(services, place, contact) : contact;
  }
}

export const contactTransfer: Route[] = transferRoutes('contacts', importer, {
  json: (services, ownerId) => writeJsonArray(withPhotos(services, ownerId)),
  vcf: (services, ownerId) => allVcards(services, ownerId),
  'icloud.vcf': (services, ownerId) => allVcards(services, ownerId, fitsIcloud),
  async *csv(services, ownerId) {
    yield* writeCsv(allContacts(services, ownerId), await longestLists(services.db, ownerId));
  },
});
