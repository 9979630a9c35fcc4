import { tagRoutes } from '../../collections/index.ts';
import type { Feature } from '../../core/index.ts';
import { dayIn, timeZoneOf } from '../../core/index.ts';
import { contactApi } from './api.ts';
import { upcomingBirthdays } from './birthdays.ts';
import { addDemoContacts, addSharedDemoContacts } from './demo.ts';
import { contactPages } from './pages.ts';
import { photoRoutes } from './photo.ts';
import { mailReminder, queueReminders } from './reminder-jobs.ts';
import { reminderRoutes } from './reminder-routes.ts';
import { listContacts } from './repository.ts';
import { ContactQuery } from './schema.ts';
import { allContacts, contactTransfer } from './transfer/index.ts';

export const contacts: Feature = {
  name: 'contacts',
  needs: ['files'],
  anyOwner: true,
  routes: [
    ...contactApi,
    ...contactPages,
    ...photoRoutes,
    ...tagRoutes('contacts'),
    ...contactTransfer,
    ...reminderRoutes,
  ],
  jobs: [queueReminders, mailReminder],
  fills: [
    { slot: 'account.tabs', template: 'contacts/_account/tab' },
    {
      slot: 'home',
      template: 'contacts/_panel',
      load: async ({ db, owner, request }) => ({
        ...(await listContacts(db, owner.id, ContactQuery.parse({ limit: 5, sort: 'newest' }))),
        birthdays: await upcomingBirthdays(db, owner.id, dayIn(timeZoneOf(request))),
      }),
    },
  ],
  navigation: { path: '/contacts', label: 'contacts.title' },
  count: { label: 'contacts.title', table: 'contacts' },
  exportData: allContacts,
  addDemoData: addDemoContacts,
  addSharedDemoData: addSharedDemoContacts,
};
