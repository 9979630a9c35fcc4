import { searchPage } from '../../collections/index.ts';
import type { Database } from '../../core/index.ts';
import { NEWEST_FIRST, type Order, ownedRecord, type Page, toDto } from '../../core/index.ts';
import { chosenName, requireName } from './names.ts';
import { Contact, type ContactChanges, type ContactQuery, ListLengths } from './schema.ts';

const ORDERS: Record<ContactQuery['sort'], Order> = {
  name: { orderBy: ['sort_name', 'sort_first_name', 'id'] },
  newest: NEWEST_FIRST,
};

export const contact = ownedRecord('contacts', Contact);

export function listContacts(
  db: Database,
  ownerId: string,
  query: ContactQuery,
): Promise<Page<Contact>> {
  return searchPage(
    db,
    Contact,
    { table: 'contacts', ownerId },
    { ...query, ...ORDERS[query.sort] },
  );
}

export async function createContact(
  db: Database,
  ownerId: string,
  input: ContactChanges,
  ownOrder = false,
): Promise<Contact> {
  const data = { ...input, ownerId, name: requireName(input, ownOrder) };
  const created = await db.prisma.contact.create({ data });
  db.announce({ ownerId, collection: 'contacts', action: 'created', id: created.id });
  return toDto(Contact, created);
}

export async function updateContact(
  db: Database,
  ownerId: string,
  current: Contact,
  changes: ContactChanges,
  ownOrder = false,
): Promise<Contact> {
  const name = requireName(
    { ...current, name: chosenName(current), ...changes },
    ownOrder,
    current.name,
  );
  const { id } = current;
  const updated = await db.prisma.contact.update({
    where: { id, ownerId },
    data: { ...changes, name },
  });
  db.announce({ ownerId, collection: 'contacts', action: 'updated', id });
  return toDto(Contact, updated);
}

export async function deleteContact(db: Database, ownerId: string, id: string): Promise<void> {
  await db.prisma.contact.delete({ where: { id, ownerId } });
  db.announce({ ownerId, collection: 'contacts', action: 'deleted', id });
}

/** For each kind of list, the most entries that any one contact has. */
export async function longestLists(db: Database, ownerId: string): Promise<ListLengths> {
  const lengths = Object.keys(ListLengths.shape).map(
    (list) => `coalesce(max(jsonb_array_length(${list})), 0) as ${list}`,
  );
  const sql = `select ${lengths} from contacts where owner_id = :ownerId`;
  return ListLengths.parse(await db.query.single(ListLengths, sql, { ownerId }));
}
