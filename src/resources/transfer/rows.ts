// Turns a file's cells into the values of records.
import { hash } from 'node:crypto';
import { type ImportRun, idFrom } from '../../collections/index.ts';
import type { Fault } from '../../core/platform.ts';
import {
  type Entries,
  type Entry,
  parseNumber,
  quoted,
  type Remark,
  readTimes,
  sheetDate,
  trimmed,
  withoutLastZeros,
} from '../../lib/formats/index.ts';
import { allowed } from '../access.ts';
import type { Values } from '../declaration.ts';
import type { Reading, TableField } from '../fields/field.ts';
import { faultsAt, isBlank, isFreeText, readTyped } from '../fields/typed.ts';
import { isId } from '../read.ts';
import { readerOf } from '../system.ts';
import type { Table } from '../table.ts';
import { type Cells, cellsOf } from './cells.ts';
import { importedFields } from './headers.ts';
import { lookUp, onlyFit, plainName } from './references.ts';
import { survey } from './survey.ts';
import { totalsFinder } from './totals.ts';

/** One record of a file, ready to be stored. */
export interface Given {
  /** What a report calls it. */
  name: string;
  values: Values;
  /** The id that the file gives it. */
  fileId?: string;
  /** For one with no id: the same whenever the same values are imported. */
  contentId?: string;
  /** References to records that the same file brings, by their names. */
  later: Record<string, string>;
  headers: Cells['headers'];
}

/**
 * A workbook's number is read as it is shown. It is read as it is stored where the format adds a
 * unit such as "pcs", or hides the cents of an amount.
 */
function numberOf(field: TableField, shown: string, stored: string, notices: Remark[]): string {
  const { point } = parseNumber(shown) ?? {};
  if (!point) return stored;
  if (Number(point) === Number(stored)) return shown;
  if (field.quantity === 'amount' && field.input?.safeParse(stored).success)
    return shown.replace(/\d([\d,.]*\d)?/, stored.replace('-', ''));
  notices.push({ key: 'core.import.rounded', values: { shown, stored } });
  return shown;
}

export async function* readRows(run: ImportRun, table: Table, read: () => Entries): Entries {
  const { context, options, now } = run;
  const fields = importedFields(table);
  const references = fields.filter(({ reference }) => reference);
  const toItself = references.filter(({ reference }) => reference?.target === table.name);
  const naming = fields.filter(
    (field) => !field.reference && (field.unique || table.title.includes(field)),
  );

  const wanted = new Map(references.map((field) => [field, new Set<string>()]));
  const inFile = new Set<string>();
  const { count, readings, open } = await survey(table, read(), options, ({ values }) => {
    const nameIn = (key: string) => plainName(String(values[key] ?? ''));
    for (const [{ key }, names] of wanted) if (!isBlank(nameIn(key))) names.add(nameIn(key));
    if (toItself.length === 0) return;
    for (const key of ['id', ...naming.map((field) => field.key)]) inFile.add(nameIn(key));
    inFile.add(table.title.map(({ key }) => nameIn(key)).join(' '));
  });
  for (const parameter of open) run.open.add(parameter);
  const found = new Map<TableField, Map<string, Set<string>>>();
  for (const [field, names] of wanted) found.set(field, await lookUp(context, field, names));

  const reader = readerOf(context);
  const [warnings, notices]: [Remark[], Remark[]] = [[], []];
  const warn = (remark: Remark) => warnings.push(remark);
  const readingOf = (field: TableField): Reading => ({ ...reader, ...readings.get(field), warn });
  const ofField = new Map(
    fields.map((field) => [
      field,
      {
        typed: readingOf(field),
        exact: { ...readingOf(field), decimal: 'point', isExact: true } as const,
      },
    ]),
  );

  function valueIn(field: TableField, cells: Cells, given: Given): unknown {
    const cell = cells.values[field.key];
    const text = typeof cell === 'number' ? String(cell) : cell;
    if (typeof text !== 'string') return text;
    // In an export, a text is what it says. An empty cell is null there, and an apostrophe the empty text.
    if (isFreeText(field) && given.fileId)
      return /^'+$/.test(text) && field.optional && !cells.isJson
        ? text.slice(1)
        : text || (cells.isJson ? '' : null);
    if (isBlank(trimmed(text)) && (field.optional || !isFreeText(field))) return null;
    if (!field.reference) {
      const stored = cells.exact[field.key];
      const isFormatted = field.quantity && typeof stored === 'string' && stored !== text;
      return readTyped(
        field,
        isFormatted ? numberOf(field, text, stored, notices) : text,
        ofField.get(field)?.[stored === undefined ? 'typed' : 'exact'] ?? reader,
      );
    }
    const name = plainName(text);
    const fitting = found.get(field)?.get(name);
    if (fitting || !toItself.includes(field) || !inFile.has(name)) return onlyFit(fitting, text);
    given.later[field.key] = text;
    return undefined;
  }

  // Two rows with the same values are two records, and each is known again by which of them it is.
  const repeats = new Map<number, number>();
  const author = allowed(context, table, 'read') === true ? '' : context.user?.id;
  function contentIdOf({ values, later }: Given): string {
    const filled = fields.flatMap(({ key, quantity }) => {
      const value = values[key] ?? later[key] ?? '';
      return value === ''
        ? []
        : [
            [
              key,
              quantity
                ? withoutLastZeros(String(value))
                : typeof value === 'string'
                  ? value.trim()
                  : value,
            ],
          ];
    });
    const content = hash(
      'sha256',
      JSON.stringify([context.owner.id, author, table.name, filled.sort()]),
    );
    const short = Number.parseInt(content.slice(0, 12), 16);
    const before = repeats.get(short) ?? 0;
    repeats.set(short, before + 1);
    return idFrom('', `${content} ${before}`);
  }

  const totalIn = totalsFinder(fields);
  let position = 0;
  for await (const entry of read()) {
    position++;
    const cells = cellsOf(entry);
    if (!cells) {
      yield entry;
      continue;
    }

    const { id, createdAt = '', updatedAt = '' } = cells.values;
    const name = String(cells.values[table.title[0]?.key ?? ''] ?? '');
    const fileId = typeof id === 'string' && isId(id.trim()) ? id.trim().toLowerCase() : undefined;
    const given: Given = { name, values: {}, later: {}, headers: cells.headers, fileId };
    const faults: Fault[] = [];
    for (const field of fields.filter(({ key }) => key in cells.values)) {
      try {
        const value = valueIn(field, cells, given);
        // A blank in a field that cannot be empty leaves it at its default, or as it is.
        given.values[field.key] =
          value === null && !field.optional ? (field.type === 'tags' ? [] : undefined) : value;
      } catch (error) {
        const [fault] = faultsAt(field.key, error);
        if (fault?.key === 'core.invalid.no_date' && field.optional)
          warn({ ...fault, key: 'core.import.bad_date' });
        else if (fault) faults.push(fault);
      }
    }
    const [said, noticed] = [warnings.splice(0), notices.splice(0)];
    const total = totalIn(cells.values, given.values);
    if (total) {
      const leftOut = { key: 'core.import.totals_row', values: { value: quoted(total) } };
      yield { ...entry, fields: { name: total }, leftOut };
      continue;
    }
    for (const key of entry.emptied ?? []) {
      const [field] = Object.entries(cells.headers).find(([, header]) => header === key) ?? [];
      if (field) given.values[field] = undefined;
    }
    if (!fileId) given.contentId = contentIdOf(given);
    const times = readTimes(sheetDate(String(createdAt ?? '')), sheetDate(String(updatedAt ?? '')));
    const [fault] = faults;
    const unreadId = id && !fileId ? [cells.headers.id ?? ''] : [];
    yield {
      ...entry,
      fields: given,
      // A millisecond apart, so that a list has them in the file's order.
      createdAt: times.createdAt ?? new Date(+now - count + position),
      updatedAt: times.updatedAt,
      unread: [...(entry.unread ?? []), ...unreadId],
      warnings: [...(entry.warnings ?? []), ...times.warnings, ...said],
      notices: [...(entry.notices ?? []), ...noticed],
      broken: fault && { ...fault, column: cells.headers[fault.field ?? ''] },
    } satisfies Entry;
  }
}
