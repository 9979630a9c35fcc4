import { z } from 'zod';
import type { Database, Route } from '../../core/index.ts';
import { validate, writeJsonArray } from '../../core/index.ts';
import { snakeCase } from '../../core/platform.ts';
import { readJson } from '../../lib/formats/index.ts';
import { type Pointers, recordOf } from '../references/target.ts';
import { allRecords } from './export.ts';
import type { Importer } from './importer.ts';
import { type Column, readRecordCsv, writeRecordCsv } from './record-csv.ts';
import { withOwnIds } from './record-ids.ts';
import { transferRoutes } from './routes.ts';

const Identified = z.object({ id: z.string() });

/** JSON and CSV for a feature that stores each field of `input` in a column of the same name. */
export function recordTransfer(
  name: string,
  schema: z.ZodObject,
  input: z.ZodObject,
  pointers: Pointers = {},
): Route[] {
  const self = recordOf(name);
  const { table } = self;
  const names = Object.keys(input.shape);
  const columns = names.map((field) => columnOf(field, schema.shape[field]));
  const nullable = columns.filter((column) => column.nullable).map(({ field }) => field);
  const taken = ['id', ...names, 'createdAt', 'updatedAt'];
  const stored = taken.map((field) => `"${snakeCase(field)}"`);

  const importer: Importer = {
    table,
    formats: 'core.import.unknown_format',
    read: (file) =>
      readJson(file, { name, fields: names, nullable }) ?? readRecordCsv(columns, file),
    review: (db, ownerId, read) => withOwnIds({ db, ownerId, self, pointers, input }, read),

    toRow(fields) {
      const valid = validate(input, fields);
      const cells = columns.map(({ field, type, nullable }) => {
        const isUnticked = type instanceof z.ZodBoolean && !nullable;
        return [snakeCase(field), valid[field] ?? (isUnticked ? false : null)];
      });
      return { ...Identified.parse(fields), ...Object.fromEntries(cells) };
    },

    insert: (db, ownerId, rows) =>
      db.query.execute(
        `insert into "${table}" (owner_id, ${stored})
         select :ownerId, ${stored} from jsonb_populate_recordset(null::"${table}", :rows)
         on conflict do nothing`,
        { ownerId, rows },
        { slow: true },
      ),
  };

  const all = (db: Database, ownerId: string) => allRecords(db, schema, { table, ownerId });
  return transferRoutes(name, importer, {
    json: ({ db }, ownerId) => writeJsonArray(all(db, ownerId)),
    csv: ({ db }, ownerId) => writeRecordCsv(columns, all(db, ownerId)),
  });
}

function columnOf(field: string, type: z.core.$ZodType): Column {
  const nullable = type instanceof z.ZodNullable;
  return { field, type: nullable ? type.unwrap() : type, nullable };
}
