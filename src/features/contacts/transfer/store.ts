import { z } from 'zod';
import type { ImportRun } from '../../../collections/index.ts';
import { inChunks } from '../../../collections/index.ts';
import type { Database } from '../../../core/index.ts';
import { pacer } from '../../../lib/formats/index.ts';
import { attachImported } from '../../files/index.ts';
import { GIVEN, MATCH, OF_THIS_IMPORT } from './matches.ts';
import { areStrangers } from './merge.ts';
import { afterDuplicate, afterUpdate, Stored } from './reconcile.ts';
import { columnsOf, Given } from './rows.ts';

const PHOTO = { collection: 'contacts', field: 'photo' };
const BULK = { slow: true, replan: true };
const CONTENT = `name, first_name, last_name, organization, job_title, birthday, note, tags, emails,
  phones, addresses, urls, import_history, address_layouts, updated_at`;

const Inserted = z.object({ id: z.string() });
const Match = z.object({
  place: z.int(),
  id: z.string(),
  how: z.enum(['content', 'formerly', 'uid']),
  size: z.int(),
});

/** Inserts the contacts that are new, and lets each other one update the contact that it is. */
export async function storeContacts(
  db: Database,
  ownerId: string,
  rows: string,
  run: ImportRun,
): Promise<number> {
  const parameters = { ownerId, rows, firstId: run.firstId };
  const inserted = await insertNew(db, parameters, run);
  if (inserted.length === run.batchSize) return inserted.length;

  const matches = await db.query.list(
    Match,
    `select place::int - 1 as place, stored.id, how, octet_length(stored.search_text) as size
     from ${GIVEN}, lateral ${MATCH} as match, lateral (select * from contacts where id = match.id offset 0) as stored
     where given.id <> all (:inserted::uuid[])
       and ((stored.import_history -> 'cards') @> (given.import_history -> 'cards')
         and (given.uid is null or stored.uid is not null)) is not true
     order by place`,
    { ...parameters, inserted },
    BULK,
  );
  const given: object[] = matches.length > 0 ? JSON.parse(rows) : [];
  const strangers: object[] = [];
  const pace = pacer();
  for (const chunk of inChunks(matches)) {
    const before = await hold(
      db,
      chunk.map(({ id }) => id),
      run,
    );
    const after = new Map(before);
    for (const { id, place, how } of chunk) {
      const [stored, card] = [after.get(id), Given.parse(given[place])];
      await pace();
      if (!stored) continue;
      const hasItsUid = how === 'uid' || (how === 'content' && stored.uid === card.uid);
      if (!hasItsUid) after.set(id, afterDuplicate(stored, card, how === 'formerly', run));
      else if (stored.isOfThisImport && areStrangers(stored, card))
        strangers.push({ ...given[place], uid: null, own_id: null });
      else if (
        !card.import_history.cards.some((mark) => stored.importHistory?.cards.includes(mark))
      )
        after.set(id, afterUpdate(stored, card, run));
    }
    await save(
      db,
      ownerId,
      [...after.values()].filter((each) => each !== before.get(each.id)),
      run,
    );
  }
  if (strangers.length === 0) return inserted.length;
  const more = await insertNew(db, { ...parameters, rows: JSON.stringify(strangers) }, run);
  return inserted.length + more.length;
}

async function insertNew(
  db: Database,
  parameters: Record<string, string>,
  run: ImportRun,
): Promise<string[]> {
  const inserted = await db.query.list(
    Inserted,
    `insert into contacts (id, owner_id, uid, ${CONTENT}, created_at, imported_as)
     select id, :ownerId::uuid, uid, ${CONTENT}, created_at, key from (
       select distinct on (key, given.created_at) given.*, key from ${GIVEN}
       left join lateral ${MATCH} as match on true
       where match.id is null order by key, given.created_at, place
     ) as new order by id
     on conflict (owner_id, uid) where uid is not null do nothing returning id`,
    parameters,
    BULK,
  );
  await attachImported(
    run,
    PHOTO,
    inserted.map(({ id }) => ({ recordId: id, rowId: id })),
  );
  return inserted.map(({ id }) => id);
}

async function hold(
  db: Database,
  ids: string[],
  { firstId }: ImportRun,
): Promise<Map<string, Stored>> {
  const sql = `select id, uid, imported_as, ${CONTENT}, (photo ->> 'size')::int as photo_size,
    ${OF_THIS_IMPORT} as is_of_this_import from contacts where id = any(:ids) for update`;
  const rows = await db.query.list(Stored, sql, { ids, firstId }, BULK);
  return new Map(rows.map((row) => [row.id, row]));
}

async function save(
  db: Database,
  ownerId: string,
  contacts: Stored[],
  run: ImportRun,
): Promise<void> {
  if (contacts.length === 0) return;
  // A UID goes to the first contact that claims it.
  const holders = new Map(contacts.toReversed().map(({ uid, id }) => [uid, id]));
  const rows = contacts.map((contact) => ({
    ...columnsOf(contact),
    uid: holders.get(contact.uid) === contact.id ? contact.uid : null,
    import_history: contact.importHistory,
    address_layouts: contact.addressLayouts,
    updated_at: contact.updatedAt,
  }));
  await db.query.execute(
    `update contacts set (${CONTENT}) = (${CONTENT.replace(/\w+/g, 'given.$&')}),
       uid = coalesce(contacts.uid, (select given.uid
         where not exists (select from contacts where owner_id::text = :ownerId and uid = given.uid)))
     from jsonb_populate_recordset(null::contacts, :rows) as given
     where contacts.id = given.id and contacts.id = any(:ids)`,
    { ownerId, rows: JSON.stringify(rows), ids: contacts.map(({ id }) => id) },
    BULK,
  );
  const photos = contacts.flatMap(({ id, photoFrom }) =>
    photoFrom ? { recordId: id, rowId: photoFrom } : [],
  );
  await attachImported(run, PHOTO, photos);
}
