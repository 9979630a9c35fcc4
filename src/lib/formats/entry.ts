/** A reason, as the key of a translation and its values. */
export interface Remark {
  key: string;
  values?: Record<string, unknown>;
}

/** A file that cannot be read as a whole. */
export class UnreadableFile extends Error {
  readonly remarks: Remark[];

  constructor(key: string, values?: Remark['values']) {
    super(key);
    this.remarks = [{ key, values }];
  }
}

/** The largest file that is read, and the most that an archive may unpack to. */
export const MAX_FILE_BYTES = 50 * 1024 * 1024;

/** One record as a reader found it, before validation. */
export interface Entry {
  fields: unknown;
  createdAt?: Date;
  updatedAt?: Date;
  warnings?: Remark[];
  /** The fields that hold something and were not read. An import names each of them once. */
  unread?: string[];
  /** Warnings that many records would have. Each is given once, at the first. */
  notices?: Remark[];
  /** A file that came inside the record. */
  attachment?: { name: string; bytes: Buffer };
  /** Where it stands, in an archive. */
  within?: { file: string; position: number };
  /** Why the record cannot be used, when the reader already knows. */
  broken?: Remark & { field?: string | null; column?: string };
  /** Why it is no record at all, as a row of totals is not. */
  leftOut?: Remark;
  /** The row of a table, as a spreadsheet numbers it. */
  line?: number;
  /** The headers of its cells that held an error, such as `#N/A`, and were read as empty. */
  emptied?: string[];
  /** As the file has it, to be handed back if it is refused. */
  source?: { headers: string[]; cells: unknown[]; delimiter?: string; isJson?: boolean };
}

export type Entries = AsyncIterable<Entry>;

/** A value from the file, short enough for a report. It is copied, so it keeps no chunk alive. */
export function quoted(value: string): string {
  return Buffer.from(value.length > 100 ? `${value.slice(0, 100)}…` : value).toString();
}

/** The first of some names or values from the file, for a text that has `{{names}}`. */
export function listed(names: string[], limit = 20): { names: string } {
  const shown = names.slice(0, limit).map((name) => quoted(name) || '""');
  return {
    names: [...shown, ...(names.length > limit ? [`+${names.length - limit}`] : [])].join(', '),
  };
}

export const leftOut = (names: string[], limit = 50): Remark => ({
  key: 'core.import.left_out',
  values: listed(names, limit),
});

export const NO_RECORDS: Remark = { key: 'core.import.no_records' };

export const MAX_RECORDS = 1_000_000;

export const tooManyRecords = (): UnreadableFile =>
  new UnreadableFile('core.import.too_many_records', { count: MAX_RECORDS });

/** Above the longest valid record. A reader skips a longer one without holding it. */
export const MAX_RECORD_LENGTH = 3_000_000;

export const TOO_LONG: Remark = { key: 'core.import.record_too_long' };

const MAX_PIECES = 1000;

/** As `split`, but far too many pieces stay one text, which is then refused for its length. */
export function splitList(text: string, separator: string): string[] {
  const pieces = text.split(separator, MAX_PIECES + 1);
  return pieces.length > MAX_PIECES ? [text] : pieces;
}
