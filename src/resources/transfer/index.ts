import {
  type Importer,
  type ImportOptions,
  joinTags,
  transferRoutes,
} from '../../collections/index.ts';
import { type Actor, type Route, writeJsonArray } from '../../core/index.ts';
import { csvHeader, csvRow } from '../../lib/formats/index.ts';
import { rolesThatMay } from '../access.ts';
import type { Row } from '../declaration.ts';
import type { TableField } from '../fields/field.ts';
import { everyRecord } from '../read.ts';
import type { Table } from '../table.ts';
import { showing } from '../titles.ts';
import { cellReader } from './cells.ts';
import { importedFields, STAMPS } from './headers.ts';
import { readRows } from './rows.ts';
import { recordStore } from './store.ts';

/** Each import has one of its own, which remembers what it has seen of the file. */
function importerOf(table: Table, { t }: Actor, options: ImportOptions): Importer {
  const cells = cellReader(table, options);
  const stored: Row[] = [];
  const store = recordStore(table, (rows) => options.isPreview && stored.push(...rows));
  const fields = importedFields(table);
  return {
    table: table.sqlName,
    formats: 'core.import.unknown_columns',
    read: cells.read,
    rank: cells.rank,
    review: (_db, _ownerId, read, run) => readRows(run, table, read),
    toRow: Object,
    insert: (_db, _ownerId, rows, run) => store.insert(rows, run),
    finish: store.finish,
    columns: () => Array.from(cells.columns, ([header, field]) => ({ header, field })),
    fields: [
      ...fields.map(({ key, label }) => ({ value: key, label: t(label) })),
      ...STAMPS.map((value) => ({
        value,
        label: t(table.all.get(value)?.label ?? 'core.import.id'),
      })),
    ],
    async preview({ context }) {
      const shown = table.fields.filter(({ section }) => !section);
      const show = await showing(context, shown, stored);
      const rows = stored.sort((a, b) => a.createdAt.localeCompare(b.createdAt));
      return {
        headers: shown.map(({ label }) => t(label)),
        rows: rows.map((row) => shown.map((field) => show(field, row).text)),
      };
    },
  };
}

// An empty cell is null, so an empty text is an apostrophe, as it is in a spreadsheet.
function cellOf({ optional }: TableField, value: unknown): string {
  if (value === null) return '';
  const text = Array.isArray(value) ? joinTags(value) : String(value);
  return optional && /^'*$/.test(text) ? `'${text}` : text;
}

async function* writeCsv(actor: Actor, table: Table): AsyncGenerator<string> {
  const fields = table.fields.filter(({ section }) => !section);
  yield csvHeader(['id', ...fields.map(({ key }) => key), 'createdAt', 'updatedAt']);
  for await (const record of everyRecord(actor, table))
    yield csvRow([
      record.id,
      ...fields.map((field) => cellOf(field, record[field.key])),
      record.createdAt,
      record.updatedAt,
    ]);
}

export function transferOf(table: Table): Route[] {
  const routes = transferRoutes(table.name, (actor, options) => importerOf(table, actor, options), {
    json: (actor) => writeJsonArray(everyRecord(actor, table)),
    csv: (actor) => writeCsv(actor, table),
  });
  return routes.map((route) => ({
    ...route,
    ownerRoles: route.path.endsWith('/export')
      ? rolesThatMay(table, 'read')
      : rolesThatMay(table, 'create', 'update'),
  }));
}
