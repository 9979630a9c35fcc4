import { z } from 'zod';
import type { Translate } from '../../core/platform.ts';
import { type Entry, leftOut, quoted, type Remark } from '../../lib/formats/index.ts';

const Findings = z.array(
  z.object({
    position: z.int().describe('Counts the records of the file from 1'),
    line: z.int().optional().describe('The row of a table, as a spreadsheet numbers it'),
    column: z.string().optional().describe('The header of the cell that is at fault'),
    reason: z.string(),
    record: z.string().describe('Its name or URL, where it has one'),
    file: z.string().optional().describe('The file in an archive, or the sheet in a workbook'),
    wholeFile: z.literal(true).optional().describe('It is about no one record'),
  }),
);
export const ImportReport = z.object({
  imported: z.int(),
  duplicates: z.int().describe('Good records that made no new one'),
  merged: z.int().describe('Those duplicates that changed their record'),
  skipped: Findings,
  warnings: Findings,
  merges: Findings,
  columns: z
    .array(z.object({ header: z.string(), field: z.string().nullable() }))
    .optional()
    .describe("What each of a resource's columns was read as"),
});
export type ImportReport = z.output<typeof ImportReport>;
type Finding = ImportReport['skipped'][number];

const NAMING = ['name', 'url', 'title', 'lastName', 'firstName', 'organization'];
const MAX_LISTED = { findings: 10_000, characters: 1_000_000, files: 100, names: 1000 };

/** As little of an entry as a finding needs. */
export function subjectOf({ fields, within, line }: Entry): Entry {
  const record: Record<string, unknown> = Object(fields);
  const field = NAMING.find((each) => record[each] && typeof record[each] === 'string');
  return { fields: { name: field && record[field] }, within, line };
}

/** A report lists this many, and ends with one line that counts the rest. */
export function findings(t: Translate) {
  const [listed, onFiles]: [Finding[], Finding[]] = [[], []];
  const rest = { position: 0, count: 0 };
  let characters = 0;
  return {
    add(position: number, entry: Entry, reason: () => string, column?: string): void {
      if (listed.length < MAX_LISTED.findings && characters < MAX_LISTED.characters) {
        const record = quoted(Object(subjectOf(entry).fields).name ?? '');
        const finding = {
          position,
          line: entry.line,
          column: column && quoted(column),
          reason: reason(),
          record,
          ...entry.within,
        };
        characters += finding.reason.length + record.length + (entry.within?.file.length ?? 0);
        listed.push(finding);
      } else if (rest.count++ === 0) rest.position = position;
    },
    addOnFile(file: string | undefined, reason: string): void {
      if (onFiles.length < MAX_LISTED.files)
        onFiles.push({ position: 1, reason, record: '', file, wholeFile: true });
      else if (rest.count++ === 0) rest.position = 1;
    },
    all: (): Finding[] => [
      ...onFiles,
      // A rule refuses a record later than its cells are read.
      ...listed.toSorted((a, b) => a.position - b.position),
      ...(rest.count
        ? [{ position: rest.position, reason: t('core.import.more', rest), record: '' }]
        : []),
    ],
  };
}

/** Gives the warnings for those of an entry's notices and unread fields that no earlier one had. */
export function sayingOnce(): (entry: Entry) => Remark[] {
  const said = new Set<string>();
  const isNew = (key: string) => said.size < MAX_LISTED.names && !said.has(key) && said.add(key);
  return ({ unread = [], notices = [] }) => {
    const names = [...new Set(unread)].filter(
      (name) => !said.has(name) && isNew(quoted(name.trim())),
    );
    return [
      ...notices.filter(({ key }) => isNew(key)),
      ...(names.length > 0
        ? [
            leftOut(
              names.map((name) => name.trim()),
              MAX_LISTED.names,
            ),
          ]
        : []),
    ];
  };
}
