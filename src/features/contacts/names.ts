import type { FastifyRequest } from 'fastify';
import { invalidField, languageOf } from '../../core/index.ts';
import type { ContactChanges } from './schema.ts';

/** Programs and imports get the given name first, unless they ask for Vietnamese. */
export function wantsOwnOrder(request: FastifyRequest): boolean {
  return request.routeOptions.config.kind === 'page' || languageOf(request) === 'vi';
}

// Letters that only Vietnamese has, and its common family names that are written without them.
const VIETNAMESE_LETTER = /[ơư\u1ea0-\u1ef1]/i;
const VIETNAMESE_FAMILY = /^(lê|vũ|võ|lý|hà|tô|ngô|bùi|đào|đinh|đoàn|lâm|phan|hoàng|huỳnh|phùng)$/i;

function isFamilyFirst({ firstName = '', lastName = '' }: ContactChanges): boolean {
  const family = lastName.normalize();
  return VIETNAMESE_LETTER.test(family + firstName.normalize()) || VIETNAMESE_FAMILY.test(family);
}

function derivedName(contact: ContactChanges, familyFirst = isFamilyFirst(contact)): string {
  const { firstName, lastName, organization, emails, phones } = contact;
  const parts = familyFirst ? [lastName, firstName] : [firstName, lastName];
  const fullName = parts.filter(Boolean).join(' ');
  return fullName || organization || emails?.[0]?.value || phones?.[0]?.value || '';
}

/** The name, unless it is only the derived one, which follows the fields that it came from. */
export function chosenName(contact: ContactChanges): string {
  const isDerived = [derivedName(contact), derivedName(contact, false)].includes(
    contact.name ?? '',
  );
  return isDerived ? '' : (contact.name ?? '');
}

/**
 * With `ownOrder`, a Vietnamese name has its family name first. A name that is `stored` keeps its
 * order for as long as its parts stay.
 */
export function requireName(contact: ContactChanges, ownOrder = false, stored = ''): string {
  const isAsStored = !chosenName({ ...contact, name: stored }) && stored;
  const name =
    contact.name || isAsStored || derivedName(contact, ownOrder && isFamilyFirst(contact));
  if (!name) throw invalidField(null, 'contacts.needs_identity');
  return name;
}
