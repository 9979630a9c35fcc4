import type { Context, Database } from '../../core/index.ts';
import type { Entries, Entry, Remark, TextFile } from '../../lib/formats/index.ts';

export interface Importer {
  /** Null when the file is in none of the formats. */
  read(file: TextFile): Entries | null;
  /** The key of the text that names the formats. */
  formats: string;
  /** Its table, if that has not the name of its path. */
  table?: string;
  /** Refuses or mends entries by what is stored. Each call of `read` begins the file anew. */
  review?(db: Database, ownerId: string, read: () => Entries): Entries;
  /** The columns of a valid record, by their SQL names. Throws a Problem for any other. */
  toRow(fields: unknown): object;
  /** Inserts those of a JSON array of rows that are new, and says how many that was. */
  insert(db: Database, ownerId: string, rows: string, run: ImportRun): Promise<number>;
  /** Runs last in the transaction, and undoes the import by throwing. */
  finish?(run: ImportRun): Promise<void>;
}

/** One import, as `insert` sees it. It names a row of its batch by the id that the row was given. */
export interface ImportRun {
  /** Its `db` is the import's transaction. */
  context: Context;
  /** For what must be known even if the import is undone. */
  outside: Database;
  /** The time of every record that has none of its own. */
  now: Date;
  /** No record that this import makes has a lower id. */
  firstId: string;
  batchSize: number;
  attachmentOf(id: string): Entry['attachment'];
  /** The row was no new record, and has changed one. */
  merged(id: string, remark: Remark): void;
  warn(id: string, remark: Remark): void;
}
