import { joinTags, mostUsedTags } from '../../collections/index.ts';
import {
  editForm,
  languageOf,
  page,
  type Route,
  redirect,
  requireCurrent,
  view,
} from '../../core/index.ts';
import { chosenName, wantsOwnOrder } from './names.ts';
import {
  contact,
  createContact,
  deleteContact,
  listContacts,
  updateContact,
} from './repository.ts';
import { type Contact, ContactForm, ContactQuery, shownBirthday } from './schema.ts';
import { oneVcard } from './transfer/export-vcards.ts';

/** A form leaves a derived name empty, so that it follows the other fields. */
const editable = (contact: Contact): Contact => ({ ...contact, name: chosenName(contact) });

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
    async handler({ db, owner, request, body }) {
      const { id } = await createContact(db, owner.id, body, wantsOwnOrder(request));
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
    handler({ contact, request }) {
      const form = editForm(editable(contact), {
        tags: joinTags(contact.tags),
        birthday: contact.birthday && shownBirthday(contact.birthday, languageOf(request)),
      });
      return view('contacts/_edit', { contact, form });
    },
  }),

  page('POST', '/contacts/:id/edit', {
    transactional: true,
    form: 'contacts/_edit',
    resolve: { contact },
    body: ContactForm,
    async handler({ db, owner, request, contact, body }) {
      requireCurrent(request, editable(contact));
      await updateContact(db, owner.id, contact, body, wantsOwnOrder(request));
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
