import { pageOf, type Route, requireCurrent, route } from '../../core/index.ts';
import { wantsOwnOrder } from './names.ts';
import {
  contact,
  createContact,
  deleteContact,
  listContacts,
  updateContact,
} from './repository.ts';
import { Contact, ContactChanges, ContactQuery } from './schema.ts';

export const contactApi: Route[] = [
  route('GET', '/api/contacts', {
    summary: 'List or search contacts',
    tool: 'search_contacts',
    resource: { uri: 'contacts/tagged/{tag}', complete: { tag: '/api/contacts/tags' } },
    query: ContactQuery,
    response: pageOf(Contact),
    handler: ({ db, owner, query }) => listContacts(db, owner.id, query),
  }),

  route('POST', '/api/contacts', {
    summary: 'Add a contact',
    tool: 'add_contact',
    transactional: true,
    body: ContactChanges,
    response: Contact,
    status: 201,
    handler: ({ db, owner, request, body }) =>
      createContact(db, owner.id, body, wantsOwnOrder(request)),
  }),

  route('GET', '/api/contacts/:id', {
    summary: 'Get a contact',
    tool: 'get_contact',
    resource: { uri: 'contacts/{id}' },
    resolve: { contact },
    response: Contact,
    handler: ({ contact }) => contact,
  }),

  route('PATCH', '/api/contacts/:id', {
    summary: 'Change a contact',
    tool: 'change_contact',
    transactional: true,
    resolve: { contact },
    body: ContactChanges,
    response: Contact,
    handler({ db, owner, request, contact, body }) {
      requireCurrent(request, contact);
      return updateContact(db, owner.id, contact, body, wantsOwnOrder(request));
    },
  }),

  route('DELETE', '/api/contacts/:id', {
    summary: 'Delete a contact',
    tool: 'delete_contact',
    transactional: true,
    resolve: { contact },
    handler({ db, owner, request, contact }) {
      requireCurrent(request, contact);
      return deleteContact(db, owner.id, contact.id);
    },
  }),
];
