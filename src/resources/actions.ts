import { Problem, validate } from '../core/index.ts';
import type { ResourceContext, Row, Values } from './declaration.ts';
import { find } from './read.ts';
import { bodyOf, once } from './schemas.ts';
import { requireChoosable } from './statements.ts';
import { presetOf, type Table, type TableAction } from './table.ts';
import { isSame, saveOne } from './write.ts';

export const inputOf = once(({ fields }: TableAction) => bodyOf(fields, true));

/** Whether a record is in a state that the action takes. */
export function isDue({ all }: Table, { when = {} }: TableAction, record: Row): boolean {
  if (typeof when === 'function') return when(record);
  return Object.entries(when).every(([key, wanted]) => {
    const field = all.get(key);
    return field && [wanted].flat().some((value) => isSame(field, value, record[key]));
  });
}

export const wrongState = (): Problem => new Problem(409, 'core.resource.wrong_state');

/** Runs an action on a record that `hold` has locked for it, so that of five clicks one finds it due. */
export async function runAction(
  context: ResourceContext,
  table: Table,
  action: TableAction,
  before: Row,
  given: unknown,
): Promise<Row> {
  if (!isDue(table, action, before)) throw wrongState();
  const input: Values = validate(inputOf(action), given ?? {});
  for (const field of action.fields)
    if (input[field.key] === undefined) input[field.key] = presetOf(field);
  await requireChoosable(context, action.fields, input);

  const system = { ...context, isSystem: true };
  const { set = {}, run } = action;
  const values = typeof set === 'function' ? await set({ ...system, record: before, input }) : set;
  const record = await saveOne(context, table, { before, values }, { action });
  if (!run) return record;
  await run({ ...system, record, input });
  return (await find(system, table, record.id)) ?? record;
}
