// The migration, its undo, the snapshots, models and texts that bring tables to their declarations.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { MIGRATIONS_FOLDER } from '../../src/core/db/migrations/run.ts';
import { nextVersion } from '../../src/core/db/migrations/scripts.ts';
import { StartError } from '../../src/core/errors.ts';
import { readSnapshot, snapshotOf, snapshotPath } from '../../src/resources/snapshot.ts';
import type { Table } from '../../src/resources/table.ts';
import type { Files } from '../generate/format.ts';
import type { Outcome } from '../generate/outcome.ts';
import { changesAnything, type Flags, needsValue, planOf, reversed } from './plan.ts';
import { modelOf } from './prisma.ts';
import { adoptTable, alterTable, createTable, dropTable, type Phases, scriptOf } from './sql.ts';
import { textsOf } from './texts.ts';

interface Options extends Flags {
  /** A table with no snapshot is there already. */
  adopt?: boolean;
  /** The snapshots that no declaration has. */
  orphans?: string[];
}

/** What one table adds to the outcome. */
interface Part extends Partial<Outcome> {
  name: string;
  up?: Phases;
  down?: Phases;
  refusals?: string[];
  used?: string[];
}

function partOf(table: Table, options: Options): Part {
  const { name } = table;
  const [before, after] = [readSnapshot(snapshotPath(table)), snapshotOf(table)];
  const files: Files = {
    [snapshotPath(table)]: JSON.stringify(after, null, 2),
    [`prisma/${name}.prisma`]: modelOf(table),
  };
  if (!before) {
    const up = (options.adopt ? adoptTable : createTable)(name, after);
    const down = options.adopt ? undefined : { drops: dropTable(name, after) };
    return { name, up, down, files: { ...files, ...textsOf(table, []) } };
  }
  const { steps, refusals, used } = planOf(table, before, after, options);
  if (!changesAnything(steps, before, after)) return { name, refusals, used };
  const notes = steps.flatMap(({ from = '', to = '', isByHand }) => {
    const [old, now] = [before.fields[from], after.fields[to]];
    if (isByHand)
      return `Write the SQL for ${name}.${to} into the migration, which fails until then.`;
    return old?.nullable && now && needsValue(now)
      ? `The migration fails while a record has no ${name}.${to}. If one has none, complete the update that the migration has as a comment.`
      : [];
  });
  return {
    ...{ name, refusals, used, notes },
    up: alterTable(table, steps, [before, after]),
    down: alterTable(table, reversed(steps, before), [after, before], true),
    files: { ...files, ...textsOf(table, steps) },
  };
}

function partOfOrphan(path: string, { drop }: Options): Part {
  const name = basename(path, '.snapshot.json');
  const snapshot = readSnapshot(path);
  if (!snapshot || !drop?.includes(name)) {
    const refusal = `${path} has no resource in src/app.ts.
  If the resource has moved, move the file beside it. If it has a new name, the SQL is yours to write.
  To lose the table with its data, add --drop ${name}`;
    return { name, refusals: [refusal] };
  }
  return {
    name,
    used: [name],
    up: { columns: dropTable(name, snapshot) },
    down: createTable(name, snapshot),
    deleted: [path, `prisma/${name}.prisma`].filter(existsSync),
  };
}

/** Throws a StartError, with the flags to add, where it would have to guess. */
export function diffOf(tables: Table[], options: Options = {}): Outcome {
  const { rename = [], drop = [], byHand = [], orphans = [] } = options;
  const parts = [
    ...tables.map((table) => partOf(table, options)),
    ...orphans.map((path) => partOfOrphan(path, options)),
  ];
  const used = parts.flatMap((part) => part.used ?? []);
  const refusals = parts.flatMap((part) => part.refusals ?? []);
  const unused = [...rename, ...drop, ...byHand].filter((flag) => !used.includes(flag));
  if (refusals.length + unused.length > 0) {
    const lines = unused.map((flag) => `"${flag}" names nothing that needs this flag.`);
    throw new StartError(`Nothing was written.\n${[...refusals, ...lines].join('\n')}`);
  }

  const changed = parts.filter(({ up }) => up);
  if (changed.length === 0)
    return { files: {}, notes: ['The migrations have all that is declared.'] };
  const names = changed.map(({ name }) => name.replaceAll('-', '_')).join('_');
  const script = `${nextVersion(MIGRATIONS_FOLDER)}__${names.slice(0, 80)}.sql`;
  const [up, down] = [
    changed.flatMap((part) => part.up ?? []),
    changed.flatMap((part) => part.down ?? []),
  ];
  return {
    files: {
      [`migrations/V${script}`]: scriptOf(up),
      ...(down.length > 0 && { [`migrations/U${script}`]: scriptOf(down) }),
      ...Object.assign({}, ...changed.map(({ files }) => files)),
    },
    deleted: changed.flatMap(({ deleted = [] }) => deleted),
    notes: changed.flatMap(({ notes = [] }) => notes),
  };
}
