import { joinTags, mostUsedTags } from '../../collections/index.ts';
import { editForm, page, type Route, redirect, requireCurrent, view } from '../../core/index.ts';
import { chosenName } from './names.ts';
import {
  contact,
  createContact,
  deleteContact,
  listContacts,
  updateContact,
} from './repository.ts';
import { ContactForm, ContactQuery } from './schema.ts';
import { oneVcard } from './transfer/export-vcards.ts';

export const contactPages: Route[] = [
  page('GET', '/contacts', {
    json: true,
    query: ContactQuery,
    async handler({ db, owner, query }) {
      const [list, tags] = await Promise.all([
        listContacts(db, owner.id, query),
        mostUsedTags(db, { table: 'contacts', ownerId: owner.id }),
      ]);
      return view('contacts/index', { ...list, tags, selectable: owner.canWrite });
    },
  }),

  page('GET', '/contacts/new', { needsWrite: true, handler: () => view('contacts/new') }),

  page('POST', '/contacts/new', {
    transactional: true,
    form: 'contacts/new',
    body: ContactForm,
    async handler({ db, owner, body }) {
      const { id } = await createContact(db, owner.id, body);
      return redirect(`/contacts/${id}`, 'contacts.added');
    },
  }),

  page('GET', '/contacts/:id', {
    json: true,
    resolve: { contact },
    formats: { 'text/vcard': (context) => oneVcard(context, context.owner.id, context.contact) },
    handler: ({ contact }) => view('contacts/_show', { contact }),
  }),

  page('GET', '/contacts/:id/edit', {
    needsWrite: true,
    resolve: { contact },
    handler({ contact }) {
      const form = editForm(contact, { name: chosenName(contact), tags: joinTags(contact.tags) });
      return view('contacts/_edit', { contact, form });
    },
  }),

  page('POST', '/contacts/:id/edit', {
    transactional: true,
    form: 'contacts/_edit',
    resolve: { contact },
    body: ContactForm,
    async handler({ db, owner, request, contact, body }) {
      requireCurrent(request, contact);
      await updateContact(db, owner.id, contact, body);
      return redirect(`/contacts/${contact.id}`, 'contacts.saved');
    },
  }),

  page('POST', '/contacts/:id/delete', {
    transactional: true,
    resolve: { contact },
    async handler({ db, owner, contact }) {
      await deleteContact(db, owner.id, contact.id);
      return redirect('/contacts', 'contacts.deleted');
    },
  }),
];
