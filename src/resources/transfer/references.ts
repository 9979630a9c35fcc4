// A file names what a record refers to by its id, by a unique field, or by its title.
import { copyOf } from '../../collections/index.ts';
import { invalidField } from '../../core/index.ts';
import { quoted, trimmed } from '../../lib/formats/index.ts';
import type { ResourceContext } from '../declaration.ts';
import type { TableField } from '../fields/field.ts';
import { isId } from '../read.ts';
import { choosable, targetOf } from '../targets.ts';
import { rowsOf, showing, titleOf } from '../titles.ts';

const BATCH = 2000;

/** In the form in which two names are compared. */
export const plainName = (text: string): string =>
  trimmed(text).normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').replace(/[‘’]/g, "'");

/** For each of these names, the ids of the records that it fits, among those that the user may choose. */
export async function lookUp(
  context: ResourceContext,
  field: TableField,
  names: Set<string>,
): Promise<Map<string, Set<string>>> {
  const target = await targetOf(context.db, field);
  const found = new Map<string, Set<string>>();
  const mayChoose = `and ${choosable(context, field, 'one')}`;

  // An id from another owner's export stands for the record that was imported under it.
  const ids = [...names].filter(isId);
  for (let start = 0; start < ids.length; start += BATCH) {
    const pairs = ids.slice(start, start + BATCH).flatMap((id) => [
      [copyOf(context.owner.id, id), id],
      [id, id],
    ]);
    const rows = await rowsOf(context, target, [], `${mayChoose} and id = any(:ids)`, {
      ids: pairs.map(([id]) => id),
    });
    const stored = new Set(rows.map(({ id }) => id));
    for (const [id = '', name = ''] of pairs) if (stored.has(id)) found.set(name, new Set([id]));
  }
  if (ids.length === names.size) return found;

  const byTitle = new Map<string, Set<string>>();
  function add(to: typeof found, text: string, id: string): void {
    const name = plainName(text);
    if (names.has(name)) to.set(name, (to.get(name) ?? new Set()).add(id));
  }
  const fields = [...target.title, ...target.keys];
  for (let after: string | undefined = '00000000-0000-0000-0000-000000000000'; after; ) {
    const rows = await rowsOf(
      context,
      target,
      fields,
      `${mayChoose} and id > :after order by id limit ${BATCH}`,
      { after },
    );
    const show = await showing(context, target.title, rows, 1);
    for (const row of rows) {
      for (const { key } of target.keys)
        if (row[key] !== null) add(found, String(row[key]), row.id);
      add(byTitle, titleOf(context, target.title, row, show), row.id);
      // As a person would write a title of several parts, or one that a page cuts short.
      add(byTitle, target.title.map((part) => show(part, row).text).join(' '), row.id);
    }
    after = rows[BATCH - 1]?.id;
  }
  return new Map([...byTitle, ...found]);
}

/** The one record that a name fits. */
export function onlyFit(found: Set<string> | undefined, text: string): string {
  const [id, other] = found ?? [];
  if (id && !other) return id;
  throw invalidField(null, other ? 'core.import.several_fit' : 'core.import.none_fits', {
    value: quoted(text),
    count: found?.size,
  });
}
