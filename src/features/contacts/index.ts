import type { Feature } from '../../core/feature.ts';
import { contactApi } from './api.ts';
import { addDemoContacts } from './demo.ts';
import { contactPages } from './pages.ts';
import { listContacts } from './repository.ts';
import { ContactQuery } from './schema.ts';

export const contacts: Feature = {
  name: 'contacts',
  routes: [...contactApi, ...contactPages],
  navigation: { path: '/contacts', label: 'contacts.title' },
  homePanel: {
    template: 'contacts/_panel',
    load: (db, ownerId) =>
      listContacts(db, ownerId, ContactQuery.parse({ limit: 5, sort: 'newest' })),
  },
  count: { label: 'contacts.title', table: 'contacts' },
  addDemoData: addDemoContacts,
};
