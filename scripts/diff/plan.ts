// Decides what each difference between a snapshot and its declaration means, or refuses to guess.
import { isDeepStrictEqual } from 'node:util';
import type { Snapshot, StoredField } from '../../src/resources/snapshot.ts';
import type { Table } from '../../src/resources/table.ts';

/** Each names a field as `tickets.title`, or an enum's value as `tickets.status.open`. */
export interface Flags {
  /** With `:` and the new name. */
  rename?: string[];
  drop?: string[];
  /** Changes that are not among the known ones, whose SQL the developer writes. */
  byHand?: string[];
}

/** One field. `from` is its key before, and `to` after. One of them is missing where it comes or goes. */
export interface Step {
  from?: string;
  to?: string;
  /** What becomes of an enum's values. Null is the field's default, or no value. */
  values: Map<string, string | null>;
  isByHand?: boolean;
}

export interface Plan {
  steps: Step[];
  refusals: string[];
  /** The flags that it has had a use for. */
  used: string[];
}

export const needsValue = (field: StoredField): boolean =>
  !field.nullable && field.default === undefined && !field.afterAdd;

export function planOf(table: Table, before: Snapshot, after: Snapshot, flags: Flags): Plan {
  const { name } = table;
  const plan: Plan = { steps: [], refusals: [], used: [] };

  /** The flag for any of these names of one thing. */
  function flagFor(given: string[] = [], ...paths: string[]): string | undefined {
    const flag = given.find((each) =>
      paths.some((path) => each.split(':')[0] === `${name}.${path}`),
    );
    if (flag) plan.used.push(flag);
    return flag;
  }
  const renamed = (...paths: string[]) => flagFor(flags.rename, ...paths)?.replace(/^.*[:.]/, '');

  function refuseLoss(path: string, fresh: string[], mayDrop = true): void {
    const rename = `--rename ${name}.${path}:${fresh.length === 1 ? fresh[0] : 'NEW'}`;
    const drop = mayDrop ? `\n  To lose its data, add --drop ${name}.${path}` : '';
    plan.refusals.push(`${name}.${path} is gone.\n  If it has a new name, add ${rename}${drop}`);
  }

  function valuesOf(from: string, to: string, old: StoredField, now: StoredField): Step['values'] {
    const values: Step['values'] = new Map();
    const fresh = now.values?.filter((value) => !old.values?.includes(value)) ?? [];
    for (const value of now.values ? (old.values ?? []) : []) {
      const paths = [`${from}.${value}`, `${to}.${value}`];
      const next = renamed(...paths);
      if (next && !now.values?.includes(next))
        plan.refusals.push(`${name}.${to} has no value "${next}" to rename ${value} to.`);
      else if (next) values.set(value, next);
      else if (now.values?.includes(value)) continue;
      else if (!needsValue(now) && flagFor(flags.drop, ...paths)) values.set(value, null);
      else refuseLoss(`${to}.${value}`, fresh, !needsValue(now));
    }
    return values;
  }

  function unlessByHand(key: string, reason: string): true | undefined {
    if (flagFor(flags.byHand, key)) return true;
    plan.refusals.push(
      `${name}.${key} ${reason}\n  To write that SQL yourself, add --by-hand ${name}.${key}`,
    );
  }

  const renames = new Map(Object.keys(before.fields).map((key) => [key, renamed(key)]));
  const fresh = Object.keys(after.fields).filter((key) => !(key in before.fields));
  for (const [from, old] of Object.entries(before.fields)) {
    const wanted = renames.get(from);
    const to = wanted ?? from;
    const now = after.fields[to];
    const isDisplaced = !wanted && [...renames.values()].includes(from);
    if (wanted && (!now || plan.steps.some((step) => step.to === to))) {
      plan.refusals.push(`${name} has no field "${wanted}" that ${from} could become.`);
    } else if (!wanted && flagFor(flags.drop, from)) {
      plan.steps.push({ from, values: new Map() });
    } else if (!now || isDisplaced) {
      // What Postgres computes holds no data of its own.
      if (old.sql && table.all.has(from)) plan.steps.push({ from, values: new Map() });
      else refuseLoss(from, isDisplaced ? [] : fresh);
    } else if (now.sql && !old.sql) {
      plan.refusals.push(
        `${name}.${to} is computed now. To lose what it holds, add --drop ${name}.${from}`,
      );
    } else {
      const isKnown =
        old.type === now.type || now.sql || table.all.get(to)?.widensFrom?.test(old.type);
      const isByHand = isKnown
        ? undefined
        : unlessByHand(to, `changes from ${old.type} to ${now.type}, which may lose data.`);
      plan.steps.push({ from, to, values: valuesOf(from, to, old, now), isByHand });
    }
  }

  const isRefused = plan.refusals.length > 0;
  for (const [to, now] of Object.entries(after.fields)) {
    if (isRefused || plan.steps.some((step) => step.to === to)) continue;
    const reason =
      'is required, and the records that are there have no value for it. Give it a default, or make it optional until they have one.';
    const isByHand = needsValue(now) ? unlessByHand(to, reason) : undefined;
    plan.steps.push({ to, values: new Map(), isByHand });
  }
  return plan;
}

export const changesAnything = (steps: Step[], before: Snapshot, after: Snapshot): boolean =>
  !isDeepStrictEqual(before, after) ||
  steps.some(({ from, to, values }) => from !== to || values.size > 0);

/** The way back. Values that were merged into one, or dropped, stay so. */
export function reversed(steps: Step[], before: Snapshot): Step[] {
  return steps.map(({ from, to, values, isByHand }) => {
    const kept = before.fields[from ?? '']?.values?.filter((value) => !values.has(value)) ?? [];
    const back = [...values].flatMap(([old, now]): [string, string][] =>
      now === null || kept.includes(now) ? [] : [[now, old]],
    );
    return { from: to, to: from, values: new Map(back), isByHand: isByHand && Boolean(from) };
  });
}
