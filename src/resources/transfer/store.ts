// Stores a file's records through the write path: new ones, and changes to those that are there.
import { z } from 'zod';
import { copyOf, type ImportRun } from '../../collections/index.ts';
import { Problem, validate } from '../../core/index.ts';
import { listed, pacer } from '../../lib/formats/index.ts';
import { parametersOf, readable } from '../access.ts';
import type { Row, Values } from '../declaration.ts';
import type { TableField } from '../fields/field.ts';
import { findAll } from '../read.ts';
import { bodiesOf } from '../schemas.ts';
import { uniqueSets } from '../snapshot.ts';
import { isSettable, type Table } from '../table.ts';
import { atomically, changesOf, holdAll, isSame, save, takeTurn } from '../write.ts';
import { lookUp, onlyFit, plainName } from './references.ts';
import type { Given } from './rows.ts';

/** `id` is the name of the row in its import. */
type Batched = Given & {
  id: string;
  created_at: string;
  updated_at: string;
  recordId: string;
  stored?: Row;
};

const Match = z.object({ place: z.int(), id: z.string() });

export function recordStore(table: Table, onStored: (rows: Row[]) => void) {
  const sets = uniqueSets(table);
  const settable = table.fields.filter(isSettable);
  /** The references that wait for the end of the file. */
  const waiting: { recordId: string; later: Given['later'] }[] = [];

  const serials = table.fields.filter(({ type }) => type === 'serial');
  /** For each serial, the first number that this import has given out. */
  const firstGiven = new Map<string, number>();

  /** A number in the file is that of no record that has come in with it, and says nothing beside an id. */
  function findsRecord({ key, type }: TableField, { values, fileId }: Batched): boolean {
    if ((values[key] ?? null) === null) return false;
    return (
      type !== 'serial' || (!fileId && Number(values[key]) < (firstGiven.get(key) ?? Infinity))
    );
  }
  const keysOf = (row: Batched): TableField[][] =>
    sets.filter((set) => set.every((field) => findsRecord(field, row)));

  function noteNumbers(run: ImportRun, rows: Batched[], records: Row[]): void {
    for (const { key, label } of serials) {
      const numbers = new Map(records.map((record) => [record.id, Number(record[key])]));
      for (const { id, recordId, values } of rows.filter(({ stored }) => !stored)) {
        const [from, to = 0] = [values[key], numbers.get(recordId)];
        if (!firstGiven.has(key)) firstGiven.set(key, to);
        if (typeof from === 'number' && from !== to)
          run.warn(id, {
            key: 'core.import.renumbered',
            values: { field: run.context.t(label), from, to },
          });
      }
    }
  }

  /** Finds the record that each row is: by its id, by a unique field, or by having been imported before. */
  async function match({ context }: ImportRun, rows: Batched[]): Promise<void> {
    const [byKey, byNumber] = [new Map<Batched, string>(), new Map<Batched, string>()];
    for (const set of sets) {
      const found = set.some((field) => serials.includes(field)) ? byNumber : byKey;
      const keyed = rows.filter((row) => !found.has(row) && keysOf(row).includes(set));
      if (keyed.length === 0) continue;
      const same = set.map(
        ({ column, identity = String }, n) => `${identity(`"${column}"`)} = ${identity(`_${n}`)}`,
      );
      // Row by row through the unique index, whatever the table's statistics say.
      const sql = `select place, _stored.id from json_to_recordset(:rows) as _given (place int, ${set.map(({ sqlType }, n) => `_${n} ${sqlType}`)}),
        lateral (select id from "${table.sqlName}" where ${readable(context, table)} and ${same.join(' and ')} offset 0) as _stored`;
      const given = keyed.map(({ values }, place) => ({
        place,
        ...Object.fromEntries(set.map(({ key }, n) => [`_${n}`, values[key]])),
      }));
      for (const { place, id } of await context.db.query.list(Match, sql, {
        ...parametersOf(context),
        rows: JSON.stringify(given),
      })) {
        const row = keyed[place];
        if (row) found.set(row, id);
      }
    }
    // A row that came in before may have been given another number than its own.
    const idsOf = (row: Batched) =>
      [
        row.fileId,
        row.fileId && row.recordId,
        byKey.get(row),
        row.contentId,
        byNumber.get(row),
      ].flatMap((id) => id ?? []);
    const stored = new Map(
      (await findAll(context, table, rows.flatMap(idsOf))).map((record) => [record.id, record]),
    );
    for (const row of rows)
      row.stored = idsOf(row)
        .map((id) => stored.get(id))
        .find(Boolean);
  }

  /** Writes rows together, and where one is refused, each half by itself. Returns those that were written. */
  async function written(run: ImportRun, rows: Batched[]): Promise<Batched[]> {
    const [first, second] = rows;
    if (!first) return [];
    if (!second || !table.declaration.onWrite) {
      try {
        const records = await atomically(run.context, (scoped) => write(scoped, rows));
        noteNumbers(run, rows, records);
        onStored(records);
        return rows;
      } catch (error) {
        if (!(error instanceof Problem) || error.status >= 500) throw error;
        if (!second) return skip(run, first, error);
      }
    }
    const half = Math.ceil(rows.length / 2);
    return [
      ...(await written(run, rows.slice(0, half))),
      ...(await written(run, rows.slice(half))),
    ];
  }

  async function write(context: ImportRun['context'], rows: Batched[]): Promise<Row[]> {
    const ids = rows.flatMap(({ stored }) => stored?.id ?? []);
    const held = new Map(
      (ids.length ? await holdAll(context, table, ids, 'update') : []).map((row) => [row.id, row]),
    );
    const writes = rows.flatMap((row) => {
      const values = Object.fromEntries(settable.map(({ key }) => [key, row.values[key]]));
      const before = held.get(row.stored?.id ?? '');
      if (row.stored) return before ? { before, values } : [];
      return {
        values,
        stamps: { id: row.recordId, createdAt: row.created_at, updatedAt: row.updated_at },
      };
    });
    return save(context, table, writes);
  }

  function skip(run: ImportRun, { id, headers }: Batched, problem: Problem): [] {
    run.skip(id, problem, headers[problem.details.faults?.[0]?.field?.split('.')[0] ?? '']);
    return [];
  }

  /** Refuses what is not valid by itself, so that few batches have to be written twice. */
  function isValid(run: ImportRun, row: Batched, check: () => unknown): boolean {
    try {
      check();
      return true;
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      skip(run, row, error);
      return false;
    }
  }

  /** None of these rows is the same record as another of them. Returns how many were new. */
  async function storeDistinct(run: ImportRun, rows: Batched[]): Promise<number> {
    const { t } = run.context;
    await match(run, rows);
    const [fresh, changed]: [Batched[], Map<Batched, TableField[]>] = [[], new Map()];
    const pace = pacer();
    for (const row of rows) {
      await pace();
      const { stored, values } = row;
      if (!stored) {
        const own = Object.fromEntries(settable.map(({ key }) => [key, values[key]]));
        if (isValid(run, row, () => changesOf(table, { values: own }, false))) fresh.push(row);
        continue;
      }
      // A row that came in before says nothing new, whatever has been done to its record since.
      const differing =
        stored.id === row.contentId && !keysOf(row).length
          ? []
          : settable.filter(
              (field) =>
                values[field.key] !== undefined &&
                !isSame(field, values[field.key], stored[field.key]),
            );
      const names = listed(differing.map(({ label }) => t(label)));
      if (differing.length === 0) onStored([stored]);
      else if (run.options.update) changed.set(row, differing);
      else skip(run, row, new Problem(409, 'core.import.differs', { values: names }));
      if (differing.length === 0 && run.options.update && row.fileId) wait(row, stored.id);
    }

    for (const row of await written(run, [...changed.keys()])) {
      run.merged(row.id, {
        key: 'core.import.changed',
        values: listed(changed.get(row)?.map(({ label }) => t(label)) ?? []),
      });
      wait(row, row.stored?.id ?? '');
    }
    const added = await written(run, fresh);
    for (const row of added) wait(row, row.recordId);
    return added.length;
  }

  function wait({ later }: Batched, recordId: string): void {
    if (Object.keys(later).length > 0) waiting.push({ recordId, later });
  }

  return {
    async insert(json: string, run: ImportRun): Promise<number> {
      const { context } = run;
      await takeTurn(context, table, 'create');
      const rows: Batched[] = JSON.parse(json);
      let [added, distinct]: [number, Batched[]] = [0, []];
      const seen = new Set<string>();
      const pace = pacer();
      for (const row of rows) {
        await pace();
        if (
          !isValid(run, row, () =>
            Object.assign(row.values, validate(bodiesOf(table).change, row.values)),
          )
        )
          continue;
        row.recordId = row.fileId
          ? copyOf(context.owner.id, row.fileId)
          : (row.contentId ?? row.id);
        const keys = [
          row.recordId,
          ...keysOf(row).map((set) =>
            JSON.stringify(set.map(({ key }) => [key, row.values[key]])).toLowerCase(),
          ),
        ];
        // A row that repeats an earlier one of the batch must find that one stored.
        if (keys.some((key) => seen.has(key))) {
          added += await storeDistinct(run, distinct);
          distinct = [];
          seen.clear();
        }
        for (const key of keys) seen.add(key);
        distinct.push(row);
      }
      return added + (await storeDistinct(run, distinct));
    },

    /** Sets the references to records of the same file. One whose record was refused stays empty. */
    async finish(run: ImportRun): Promise<void> {
      for (const field of table.fields.filter(({ key }) =>
        waiting.some(({ later }) => key in later),
      )) {
        const names = waiting.flatMap(({ later }) => later[field.key] ?? []);
        const found = await lookUp(run.context, field, new Set(names.map(plainName)));
        for (const {
          recordId,
          later: { [field.key]: name },
        } of waiting) {
          if (!name) continue;
          await atomically(run.context, async (scoped) => {
            const values: Values = { [field.key]: onlyFit(found.get(plainName(name)), name) };
            const rows = await holdAll(scoped, table, [recordId], 'update');
            await save(
              scoped,
              table,
              rows.map((before) => ({ before, values, stamps: { updatedAt: before.updatedAt } })),
            );
          }).catch((error: unknown) => {
            if (!(error instanceof Problem) || error.status >= 500) throw error;
            run.warnOnFile({
              key: 'core.import.left_empty',
              values: { field: run.context.t(field.label), value: name },
            });
          });
        }
      }
    },
  };
}
