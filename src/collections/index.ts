// What a table of one owner's records can have: search, tags, references, import and export.

export {
  /** Lets a feature's views show its references as links, pickers and filters. */
  pointerFills,
  /** Loads the records that refer to the one on a page. */
  pointingHere,
} from './references/fills.ts';
export {
  /** A count with its noun, as in "12 comments". */
  countedName,
  /** The record that a form's action deletes. */
  recordToDelete,
} from './references/referrers.ts';
export {
  /** Answers 422 for a reference that leads to nothing of the owner's. */
  requirePointers,
} from './references/repository.ts';
export {
  /** What a reference to a member leads to. */
  member,
  /** The schema of a reference to a member. */
  memberId,
  /** A table's references, by their names in JSON. */
  type Pointers,
  /** The schema of a reference to a record. */
  pointerTo,
  /** What a reference to another feature's record leads to. */
  recordOf,
} from './references/target.ts';
export {
  /** A list's query parameter for one field. */
  filterBy,
} from './search/filters.ts';
export {
  /** The query parameters of such a list. */
  SearchQuery,
  /** SQL for the rows that a search finds. */
  searchCondition,
  /** One page of an owner's rows that match a search. */
  searchPage,
} from './search/search.ts';
export {
  /** One owner's rows of a table. */
  type Collection,
  /** The tags for a list's sidebar. */
  mostUsedTags,
} from './tags/repository.ts';
export {
  /** The routes that list, rename and delete tags, and change several records at once. */
  tagRoutes,
} from './tags/routes.ts';
export {
  /** Tags as one line. */
  joinTags,
  /** How long one may be. */
  MAX_TAG_LENGTH,
  /** How many tags a record may have. */
  MAX_TAGS,
  /** One line as tags. */
  splitTags,
  /** The same, as a form has them. */
  TagLine,
  /** A record's tags, as JSON has them. */
  Tags,
} from './tags/schema.ts';
export {
  /** All of an owner's rows, oldest first. */
  allRecords,
} from './transfer/export.ts';
export type {
  /** How a feature reads and stores a file's records. */
  Importer,
  /** What the caller has said of an import. */
  ImportOptions,
  /** One import, as an importer sees it. */
  ImportRun,
} from './transfer/importer.ts';
export {
  /** A long list in parts. */
  inChunks,
  /** A checksum of an imported value, by which a later import tells the user's edits from the file's. */
  markOf,
} from './transfer/merging.ts';
export {
  /** The id that a record from elsewhere gets here. */
  copyOf,
  /** An id that follows from a text. */
  idFrom,
} from './transfer/record-ids.ts';
export {
  /** The same for a plain table, in JSON and CSV. */
  recordTransfer,
} from './transfer/records.ts';
export {
  /** The routes of import and export. */
  transferRoutes,
} from './transfer/routes.ts';
export {
  /** The tags in one cell, as other programs write them. */
  tagsIn,
} from './transfer/tag-lists.ts';
