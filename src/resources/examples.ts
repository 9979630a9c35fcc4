import { type Owner, Problem, type Services } from '../core/index.ts';
import type { ResourceContext, Row, Values } from './declaration.ts';
import { asOwner } from './system.ts';
import { isSettable, type Table } from './table.ts';
import { targetOf } from './targets.ts';
import { rowsOf } from './titles.ts';
import { atomically, saveOne } from './write.ts';

const EXAMPLES = 12;

/** The nth of some records that are valid field by field. Each reference leads to one of the owner's records. */
export async function exampleValues(
  context: ResourceContext,
  table: Table,
  n: number,
): Promise<Values> {
  const values: Values = {};
  for (const field of table.fields.filter(isSettable)) {
    if (field.readOnly && (field.optional || field.default !== undefined)) continue;
    const target = field.reference && (await targetOf(context.db, field));
    const rows: Row[] = target
      ? await rowsOf(context, target, [], 'order by created_at, id limit 50', {})
      : [];
    // Two references do not keep in step, so that their pairs differ.
    const turn = n + Math.floor(n / (rows.length || 1)) * table.fields.indexOf(field);
    values[field.key] = target ? (rows[turn % rows.length]?.id ?? null) : field.example(n, field);
  }
  return values;
}

/** Adds a dozen of them, less those that a rule refuses. */
export async function addExamples(
  services: Services,
  table: Table,
  owner: Pick<Owner, 'id'> & { isShared: boolean },
): Promise<void> {
  if (table.declaration.teamOnly && !owner.isShared) return;
  const context = await asOwner(services, owner.id);
  for (let n = 0; n < EXAMPLES; n++) {
    const values = await exampleValues(context, table, n);
    await atomically(context, (scoped) => saveOne(scoped, table, { values })).catch(
      (error: unknown) => {
        if (!(error instanceof Problem) || error.status >= 500) throw error;
      },
    );
  }
}
