import { z } from 'zod';
import {
  type Actor,
  type Database,
  line,
  type Problem,
  repeatable,
  type Services,
} from '../../core/index.ts';
import {
  type Entries,
  type Entry,
  isEncoding,
  type Rank,
  type Remark,
  type TextFile,
} from '../../lib/formats/index.ts';

/** A form sends an empty value for what it leaves open. */
const unlessBlank = <S extends z.ZodType>(schema: S) =>
  z.preprocess((given) => (given === '' ? undefined : given), schema.optional()).optional();

export const ImportQuery = z.object({
  dryRun: unlessBlank(z.stringbool()).describe('Gives the same answer, and stores nothing'),
  charset: unlessBlank(z.string().refine(isEncoding, 'core.invalid.format')).describe(
    'Overrules the detection, as in windows-1251',
  ),
  sheet: unlessBlank(line(300)).describe(
    'Only this sheet of a workbook, or this file of an archive',
  ),
});

/** For an importer that has `fields`. */
export const ColumnsQuery = ImportQuery.extend({
  map: repeatable(z.array(z.string().max(500)).max(1000)).describe(
    '`HEADER:FIELD`. An empty field leaves that column out',
  ),
  decimal: unlessBlank(z.enum(['comma', 'point'])).describe(
    'The decimal mark, where the file leaves it open',
  ),
  dates: unlessBlank(z.enum(['dmy', 'mdy'])).describe(
    'The order in a date, where the file leaves it open',
  ),
  update: unlessBlank(z.stringbool()).describe(
    'Lets a row change the record that has its id or its unique field',
  ),
});

export type ImportOptions = Partial<z.output<typeof ColumnsQuery>> & {
  /** A dry run of the first rows, for a page that shows them. */
  isPreview?: boolean;
};

/** The first records of a file, as they would be stored. */
export interface Preview {
  headers: string[];
  rows: string[][];
}

export interface Importer {
  /** Null when the file is in none of the formats. */
  read(file: TextFile): Entries | null;
  /** The key of the text that names the formats. */
  formats: string;
  /** Its table, if that has not the name of its path. */
  table?: string;
  /** How well a sheet fits. Only the best is read, and those that are laid out like it. */
  rank?(file: TextFile): Rank;
  /** Refuses or mends entries by what is stored. Each call of `read` begins the file anew. */
  review?(db: Database, ownerId: string, read: () => Entries, run: ImportRun): Entries;
  /** The columns of a valid record, by their SQL names. Throws a Problem for any other. */
  toRow(fields: unknown): object;
  /** Inserts those of a JSON array of rows that are new, and says how many that was. */
  insert(db: Database, ownerId: string, rows: string, run: ImportRun): Promise<number>;
  /** Runs last in the transaction, and undoes the import by throwing. */
  finish?(run: ImportRun): Promise<void>;
  /** The columns of `toRow` that a preview shows, with the keys of their labels. By default all. */
  shown?: Record<string, string>;
  preview?(run: ImportRun): Promise<Preview>;
  /** What a column can be, as the options of a select. */
  fields?: { value: string; label: string }[];
  /** What it has made of the columns that it has met. */
  columns?(): { header: string; field: string | null }[];
  /** Its own exports that hold files may be larger than any other upload. They begin as `start` says. */
  largeExports?: { start: RegExp; maxBytes(services: Pick<Services, 'config'>): number };
}

/** An importer, or a function that makes one for each import. */
export type ImporterSource = Importer | ((actor: Actor, options: ImportOptions) => Importer);

export const importerFor = (
  source: ImporterSource,
  actor: Actor,
  options: ImportOptions,
): Importer => (typeof source === 'function' ? source(actor, options) : source);

/** One import, as an importer sees it. It names a row of its batch by the id that the row was given. */
export interface ImportRun {
  /** Its `db` is the import's transaction. */
  context: Actor;
  options: ImportOptions;
  /** For what must be known even if the import is undone. */
  outside: Database;
  /** The time of every record that has none of its own. */
  now: Date;
  /** No record that this import makes has a lower id. */
  firstId: string;
  batchSize: number;
  /** Aborts when nobody is waiting for the import any more. */
  signal: AbortSignal;
  /** The parameters that would settle what the file leaves open. */
  open: Set<string>;
  attachmentOf(id: string): Entry['attachment'];
  /** The row was no new record, and has changed one. */
  merged(id: string, remark: Remark): void;
  /** The row was refused. `column` is the header of the cell that is at fault. */
  skip(id: string, problem: Problem, column?: string): void;
  warn(id: string, remark: Remark): void;
  warnOnFile(remark: Remark): void;
}
