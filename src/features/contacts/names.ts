import { invalidField } from '../../core/index.ts';
import type { ContactChanges } from './schema.ts';

function derivedName(contact: ContactChanges): string {
  const { firstName, lastName, organization, emails, phones } = contact;
  const fullName = [firstName, lastName].filter(Boolean).join(' ');
  return fullName || organization || emails?.[0]?.value || phones?.[0]?.value || '';
}

/** The name, unless it is only the derived one, which follows the fields that it came from. */
export function chosenName(contact: ContactChanges): string {
  return contact.name === derivedName(contact) ? '' : (contact.name ?? '');
}

export function requireName(contact: ContactChanges): string {
  const name = contact.name || derivedName(contact);
  if (!name) throw invalidField(null, 'contacts.needs_identity');
  return name;
}
