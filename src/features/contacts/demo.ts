import type { AuthUser, Database } from '../../core/index.ts';
import { createContact } from './repository.ts';
import type { ContactChanges } from './schema.ts';

function inDays(days: number): string {
  return `-${new Date(Date.now() + days * 86_400_000).toISOString().slice(4, 10)}`;
}

export async function addDemoContacts(db: Database, user: AuthUser): Promise<void> {
  const contacts: ContactChanges[] = [
    {
      organization: 'Harbour Bicycle Repair',
      phones: [{ label: 'shop', value: '+1 202 555 0143' }],
      addresses: [{ label: 'shop', value: '4 Quay Street\nPortside' }],
    },
    {
      firstName: 'Zoë',
      lastName: 'Åberg',
      birthday: '1991-03-14',
      emails: [{ label: 'home', value: 'zoe@example.org' }],
      tags: ['friends'],
    },
    {
      firstName: 'Amara',
      lastName: 'Okafor',
      organization: 'Example Maps',
      jobTitle: 'Cartographer',
      birthday: inDays(12),
      emails: [{ label: 'work', value: 'amara@example.com' }],
      urls: [{ label: 'work', value: 'https://example.com/maps' }],
      tags: ['work'],
    },
    {
      name: 'Nguyễn Đức Minh',
      firstName: 'Minh',
      lastName: 'Nguyễn',
      birthday: inDays(3),
      emails: [{ label: 'home', value: 'minh@example.net' }],
      phones: [{ label: 'mobile', value: '+44 7700 900 123' }],
      note: 'Knows the quiet way up the north ridge.',
      tags: ['friends', 'walking'],
    },
  ];
  for (const contact of contacts) await createContact(db, user.id, contact);
}

export async function addSharedDemoContacts(db: Database, ownerId: string): Promise<void> {
  await createContact(db, ownerId, {
    organization: 'North Ridge Hut',
    phones: [{ label: 'warden', value: '+44 7700 900 456' }],
    tags: ['huts'],
  });
}
