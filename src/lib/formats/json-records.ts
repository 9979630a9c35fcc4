import {
  type Entries,
  type Entry,
  leftOut,
  MAX_FILE_BYTES,
  MAX_RECORD_LENGTH,
  MAX_RECORDS,
  NO_RECORDS,
  TOO_LONG,
  tooManyRecords,
} from './entry.ts';
import { Outline, type Place, type Signs, type Span } from './json-outline.ts';
import { excessValues, MAX_VALUES } from './json-size.ts';
import { scanJson } from './json-tokens.ts';
import { nameOf } from './names.ts';
import { HEAD_LENGTH, type TextFile } from './text-file.ts';
import { isRecord } from './values.ts';

export interface RecordShape {
  /** The key of the list in a whole account's data. */
  name: string;
  /** A record has such a key, as `nameOf` has it. */
  identifies(key: string): boolean;
  /** Other keys of lists that hold records. */
  lists?: RegExp;
  /** Null for what is no record, and no loss. `folders` has the outermost first. */
  toEntry(value: unknown, folders: string[]): Entry | null;
}

export const NOT_A_RECORD: Entry = { fields: {}, broken: { key: 'core.import.not_a_record' } };

const ANY_LIST = /^(items|data|results?|records|entries|rows|list|values?)$/;
// What browsers export beside the records.
const OTHER_DATA =
  /^((browser)?history|searchengines|extensions|passwords|autofill.*|paymentcards)$/;
const ACCOUNT_DATA = /^\{\s*"account"\s*:\s*\{\s*"id"/;
// A file's bytes may take a record past its limit, by as much as an upload may have.
const FILE_KEY = /"base64"\s*:\s*"/;
const JSON_LINES = /^\{.*\}[ \t]*[\r\n]+\{/;
const KEY = /"([^"\n]{1,100})"\s*:\s*(\[)?/g;
const MAX_KEYS_TRIED = 3000;
const MAX_KEYS = 1000;
const ESCAPED_NUL = /(?<!\\)((?:\\\\)*)\\u0000/g;

export const isAccountData = ({ head }: TextFile): boolean => ACCOUNT_DATA.test(head);

/** The records of any JSON or JSON Lines, wherever they are in it. Null if it has none. */
export function findRecords(file: TextFile, shape: RecordShape): Entries | null {
  const name = nameOf(shape.name);
  const isAccount = isAccountData(file);
  const signs: Signs = {
    identifies: shape.identifies,
    holdsRecords: (key) => key === name || ANY_LIST.test(key) || Boolean(shape.lists?.test(key)),
    isOther: (key, depth) => key !== name && (isAccount ? depth === 1 : OTHER_DATA.test(key)),
  };
  if (!isAccount && !mayHaveRecords(file, name, signs)) return null;

  return (async function* () {
    const outline = new Outline(signs, JSON_LINES.test(file.head));
    await scanJson(file.text(), outline);
    if (outline.spans.length > MAX_RECORDS) throw tooManyRecords();
    if (!outline.hasFound && !isAccount) file.remarks.push(NO_RECORDS);
    if (outline.unread.size > 0 && !isAccount) file.remarks.push(leftOut([...outline.unread]));
    for await (const { text, place } of textsAt(outline.spans, file.text())) {
      const folders = foldersOf(place);
      const entry = folders && entryOf(text, folders, shape);
      if (entry) yield entry;
    }
  })();
}

function mayHaveRecords({ head, name: fileName }: TextFile, name: string, signs: Signs): boolean {
  if (!/^(\{\s*"|\[\s*[[{"\]\dn])/.test(head)) return false;
  if (/^\[\s*(\]\s*$|"https?:)/.test(head)) return true;
  let isOtherData = false;
  for (const [, written = '', opensList] of head.matchAll(KEY).take(MAX_KEYS_TRIED)) {
    const key = nameOf(written);
    if (opensList && (key === name || key === 'items' || key === 'urls')) return true;
    isOtherData ||= Boolean(opensList) && OTHER_DATA.test(key);
    if (!isOtherData && signs.identifies(key)) return true;
  }
  // They may come later. In an archive, that would have every large file unpacked.
  return head.length >= HEAD_LENGTH && !fileName;
}

async function* textsAt(spans: Span[], pieces: AsyncIterable<string>) {
  let [offset, next, text] = [0, 0, ''];
  let hasFile: boolean | undefined;
  for await (const piece of pieces) {
    const end = offset + piece.length;
    for (let span = spans[next]; span && span.start < end; span = spans[++next]) {
      if (text.length > MAX_RECORD_LENGTH) hasFile ??= FILE_KEY.test(text);
      if (text.length <= MAX_RECORD_LENGTH + (hasFile ? (MAX_FILE_BYTES * 4) / 3 : 0))
        text += piece.slice(Math.max(0, span.start - offset), span.end - offset);
      if (span.end > end) break;
      yield { text, place: span.place };
      [text, hasFile] = ['', undefined];
    }
    offset = end;
  }
}

function foldersOf(innermost: Place): string[] | null {
  const names: string[] = [];
  for (let place: Place | undefined = innermost; place; place = place.parent) {
    if (place.isDropped) return null;
    if (place.name) names.push(place.name);
  }
  return names.reverse();
}

function withoutFile(text: string): string {
  const key = text.length > MAX_RECORD_LENGTH && FILE_KEY.exec(text);
  if (!key) return text;
  const start = key.index + key[0].length;
  const end = text.indexOf('"', start);
  return end < 0 ? text : text.slice(0, start) + text.slice(end);
}

function entryOf(text: string, folders: string[], { toEntry }: RecordShape): Entry | null {
  const rest = withoutFile(text);
  if (rest.length > MAX_RECORD_LENGTH) return { fields: {}, broken: TOO_LONG };
  const excess = excessValues(rest, MAX_VALUES);
  const values = { count: MAX_VALUES };
  if (excess)
    return { fields: {}, broken: { ...excess, key: 'core.invalid.too_many_values', values } };
  let value: unknown;
  try {
    value = JSON.parse(text.includes('\\u0000') ? text.replace(ESCAPED_NUL, '$1') : text);
  } catch {
    return NOT_A_RECORD;
  }
  if (isRecord(value) && Object.keys(value).length > MAX_KEYS)
    return { fields: {}, broken: TOO_LONG };
  const entry = toEntry(value, folders);
  if (!entry || !isRecord(value)) return entry;
  return {
    ...entry,
    source: { headers: Object.keys(value), cells: Object.values(value), isJson: true },
  };
}
