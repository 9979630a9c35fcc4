// Reads and writes the files that people have. It knows nothing of the app.

export {
  /** Reads a CSV file's header and rows. */
  openTable,
  /** What that gives. */
  type Table,
} from './csv.ts';
export {
  /** The first line of a CSV file. */
  csvHeader,
  /** A line of CSV that no spreadsheet takes for a formula. */
  csvRow,
  /** A cell without the guard that `csvRow` adds. */
  unguarded,
} from './csv-cells.ts';
export {
  /** Whether a file has the day or the month first. */
  type DayOrder,
  /** What one date shows of the order of day and month. */
  dayOrderOf,
  /** Reads the time of day in a written date. */
  readClock,
  /** Reads a day as people write it. */
  readDay,
  /** Reads when a record was created and updated. */
  readTimes,
  /** A time as a spreadsheet reads it. */
  sheetDate,
} from './dates.ts';
export {
  /** Whether a name is that of a text encoding. */
  isEncoding,
} from './encoding.ts';
export {
  /** A file's records. */
  type Entries,
  /** One record as a reader found it, before validation. */
  type Entry,
  /** The remark on fields that were not read. */
  leftOut,
  /** Several values from a file, for a report. */
  listed,
  /** How many characters a record may have. */
  MAX_RECORD_LENGTH,
  /** How many records a file may have. */
  MAX_RECORDS,
  /** The remark on a file that has none. */
  NO_RECORDS,
  /** A value from a file, short enough for a report. */
  quoted,
  /** A reason, as the key of a translation. */
  type Remark,
  /** Splits a cell, unless it has far too many pieces. */
  splitList,
  /** The remark on a record over `MAX_RECORD_LENGTH`. */
  TOO_LONG,
  /** The error for a file with more. */
  tooManyRecords,
  /** Thrown for a file that cannot be read as a whole. */
  UnreadableFile,
} from './entry.ts';
export {
  /** The entry of a record in the app's own JSON. */
  ownEntry,
  /** Reads a file of such records. */
  readJson,
} from './json.ts';
export {
  /** Finds the records in a JSON file, without holding it whole. */
  findRecords,
  /** Whether a file is from "Download my data". */
  isAccountData,
  /** The entry for a value that is no record. */
  NOT_A_RECORD,
} from './json-records.ts';
export {
  /** A value without the spaces and the direction marks round it. */
  trimmed,
  /** A text without the direction marks round its words. */
  withoutMarks,
} from './marks.ts';
export {
  /** A header in the form that it is compared in. */
  nameOf,
  /** Remembers a function's results. */
  remembering,
  /** Looks a header up among its usual spellings. */
  vocabulary,
} from './names.ts';
export {
  /** A point or a comma. */
  type DecimalMark,
  /** Reads a number as people write it. */
  /** Whether a number's unit can stand for a currency. */
  isUnitOf,
  /** The decimal mark that one number shows. */
  markShownBy,
  /** A number as people write it, with each reading of its marks. Null for what is no number. */
  parseNumber,
  /** A decimal without the zeros at the end of its fraction. */
  withoutLastZeros,
} from './numbers.ts';
export {
  /** Lets long work yield to the event loop. */
  pacer,
} from './pace.ts';
export type {
  /** The files of a zip archive, or the sheets of a workbook. */
  Archive,
  /** An uploaded file as text, which can be read several times. */
  TextFile,
} from './text-file.ts';
export {
  /** How well a sheet fits an importer. */
  type Rank,
  /** Opens an upload as one of those two. */
  unpack,
} from './unpack.ts';
export {
  /** A named value of a record. */
  type Cell,
  /** A record's values with their names. */
  cellsOf,
  /** Whether a value is more than blank. */
  holdsSomething,
  /** Whether a value is an object with fields. */
  isRecord,
  /** The plain values inside a nested one. */
  leavesOf,
} from './values.ts';
export {
  /** One of those. */
  type XmlEvent,
  /** Reads XML tag by tag. */
  xmlEvents,
} from './xml.ts';
