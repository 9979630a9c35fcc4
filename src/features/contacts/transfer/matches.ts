/** Makes `given`, `key` and `place` of each row of a batch. `json` has what is no column. */
export const GIVEN = `jsonb_array_elements(:rows::jsonb) with ordinality as batch (json, place),
  jsonb_populate_record(null::contacts, json) as given, content_key(given) as key`;

export const OF_THIS_IMPORT = '(id >= :firstId and xmin = pg_current_xact_id()::xid)';

// As text, so that no index of a list can be taken for one of the look-ups below.
const OWN = 'from contacts where owner_id::text = (:ownerId::uuid)::text';
// Within one file, equal contacts that were created at different times are two.
const NOT_A_TWIN = `(created_at = given.created_at or not ${OF_THIS_IMPORT})`;
const UNTRACKED = 'imported_as is not null and import_history is null';
const valuesOf = (list: string): string => `entry_values(given.${list})`;

/**
 * The stored contact that `given` is, and `how` that is known. The first release read less of a
 * file, and some headers wrongly, so its imports are also known by what it would have read, or by being like it.
 */
export const MATCH = `(
  (select id, 'content' as how ${OWN} and imported_as = key and ${NOT_A_TWIN}
    order by uid is not distinct from given.uid desc limit 1)
  union all
  select id, 'formerly' ${OWN} and ${UNTRACKED} and json ? 'formerly'
    and imported_as = content_key(jsonb_populate_record(given, json -> 'formerly'))
  union all
  select id, 'uid' ${OWN} and uid = given.uid
  union all
  select id, 'uid' ${OWN} and id = (json ->> 'own_id')::uuid
  union all
  select id, 'content' ${OWN} and content_key(contacts) = key and ${NOT_A_TWIN}
  union all
  select id, 'formerly' ${OWN} and ${UNTRACKED} and json ? 'is_from_table'
    and sort_name = any (array[given.last_name, given.first_name, given.name, given.emails -> 0 ->> 'value', given.phones -> 0 ->> 'value'])
    and sort_first_name in ('', given.first_name)
    and (first_name <> '' or strpos(given.name, name) > 0 or name = any (${valuesOf('emails')} || ${valuesOf('phones')}))
    and entry_values(emails) <@ ${valuesOf('emails')}
    and (phones = '[]' or entry_values(phones) && ${valuesOf('phones')})
  limit 1
)`;
