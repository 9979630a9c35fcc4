import { MAX_RECORDS, quoted, tooManyRecords } from './entry.ts';
import { type JsonListener, textOf } from './json-tokens.ts';
import { nameOf } from './names.ts';
import { holdsSomething } from './values.ts';

/** What tells a record from what stands around it. Keys are given as `nameOf` has them. */
export interface Signs {
  /** A record has such a key. */
  identifies(key: string): boolean;
  /** An object with records under such a key is their folder, and no record itself. */
  holdsRecords(key: string): boolean;
  /** Nothing under such a key is a record. `depth` is 1 in the outermost object. */
  isOther(key: string, depth: number): boolean;
}

/** An object or a list around records. Its name may come after them. */
export interface Place {
  name: string;
  parent?: Place;
  isDropped?: boolean;
  isBuiltIn?: boolean;
}

export interface Span {
  start: number;
  end: number;
  place: Place;
}

interface Frame {
  isList: boolean;
  start: number;
  place: Place;
  /** How many spans there were before it. */
  mark: number;
  /** The key that it stands under, as written. */
  under: string;
  /** The key whose value comes next. */
  key?: string;
  isEmpty: boolean;
  isEmptyFolder?: boolean;
  found: 'nothing' | 'record' | 'records' | 'list';
  /** A record's key has a value here, or even a URL. */
  evidence: 'none' | 'key' | 'url';
  name: string;
  holders: Holder[];
  otherKeys: string[];
}

/** A value of an object that is a record, or has some. */
interface Holder extends Pick<Frame, 'under' | 'place' | 'found' | 'isList'> {
  /** Its key says that it holds records. */
  isDeclared: boolean;
}

const MAX_DEPTH = 250;
const MAX_NAMED = 50;
const FOLDER_NAME = /^(name|title|label)$/;
const BOOKKEEPING =
  /^(.*id|type(code)?|index|position|root|version|checksum|count|total|next(cursor)?|(date|last|created|updated|exported|sync).*)$/;

/**
 * Finds where the records are in any JSON, and holds none of them. A record is the outermost object
 * with a telling key. Whatever stands in one list with records counts as one, so that it is reported.
 */
export class Outline implements JsonListener {
  readonly spans: Span[] = [];
  /** Keys outside the records that hold something. */
  readonly unread = new Set<string>();
  readonly #signs: Signs;
  readonly #file = newFrame(true, 0, '', 0);
  readonly #frames: Frame[] = [];
  #top = this.#file;
  #skipped = { depth: 0, isEmpty: true };
  #folders = 0;

  /** In JSON Lines, each outermost value is an item of one list. */
  constructor(signs: Signs, isLines: boolean) {
    this.#signs = signs;
    if (isLines) this.#frames.push(this.#file);
  }

  get hasFound(): boolean {
    return this.#file.found !== 'nothing';
  }

  open(isList: boolean, start: number): void {
    const [top, depth] = [this.#top, this.#frames.length];
    const { identifies, holdsRecords, isOther } = this.#signs;
    const key = nameOf(top.key ?? '');
    const isField = !top.isList && (isOther(key, depth) || (identifies(key) && !holdsRecords(key)));
    top.isEmpty = false;
    if (this.#skipped.depth > 0 || isField || depth >= MAX_DEPTH) {
      this.#skipped = { depth: this.#skipped.depth + 1, isEmpty: this.#skipped.depth === 0 };
      // Taken for a record, it is at least reported.
      if (depth >= MAX_DEPTH) top.evidence = 'url';
      return;
    }
    this.#frames.push(top);
    this.#top = newFrame(isList, start, top.key ?? '', this.spans.length, top.place);
  }

  comma(): void {
    if (this.#skipped.depth === 0) this.#top.key = undefined;
  }

  word(written: string, start: number, end: number): void {
    const top = this.#top;
    top.isEmpty = false;
    if (this.#skipped.depth > 0) this.#skipped.isEmpty = false;
    else if (top.isList) this.#add(start, end, top.place);
    else if (top.key === undefined) top.key = textOf(written);
    else this.#noteValue(top, textOf(written));
  }

  close(end: number): void {
    if (this.#skipped.depth > 0) {
      if (--this.#skipped.depth === 0 && !this.#skipped.isEmpty) this.#noteValue(this.#top);
      return;
    }
    const frame = this.#top;
    const parent = this.#frames.pop() ?? this.#file;
    const isOutermost = this.#frames.length === 0;
    const isItem = parent.isList && !isOutermost;
    this.#top = parent;

    if (frame.isList) {
      const isDeclared = this.#frames.length === 1 && this.#holds(frame);
      if (isOutermost || isDeclared) frame.found = 'list';
      if (frame.evidence === 'url') frame.found = 'record';
    } else if (this.#isRecord(frame, isItem, isOutermost)) frame.found = 'record';
    else if (frame.found !== 'nothing') this.#settleFolder(frame, isItem, isOutermost);

    const { found, under, place, isList, start } = frame;
    if (found === 'nothing' || found === 'record') {
      this.spans.length = frame.mark;
      if (found === 'record' || isItem) this.#add(start, end, isItem ? parent.place : place);
    } else if (++this.#folders > MAX_RECORDS) throw tooManyRecords();

    if (found === 'nothing') {
      if (isList && frame.isEmpty && this.#holds(frame)) parent.isEmptyFolder = true;
      if (!frame.isEmpty && !frame.isEmptyFolder && !parent.isList) this.#noteValue(parent);
      return;
    }
    const isListed = parent.isList || found === 'list' || parent.found === 'list';
    parent.found = isListed ? 'list' : 'records';
    if (parent.isList) return;
    const holder = { found, under, place, isList, isDeclared: this.#holds(frame) };
    if (parent.holders.push(holder) > MAX_RECORDS) throw tooManyRecords();
  }

  #holds({ under }: Frame): boolean {
    return this.#signs.holdsRecords(nameOf(under));
  }

  #add(start: number, end: number, place: Place): void {
    // One too many is enough for the file to be refused.
    if (this.spans.length <= MAX_RECORDS) this.spans.push({ start, end, place });
  }

  #noteValue(frame: Frame, text?: string): void {
    const key = nameOf(frame.key ?? '');
    if (text !== undefined && FOLDER_NAME.test(key) && text !== 'null') frame.name ||= text;
    if (text !== undefined && !holdsSomething(text)) return;
    // Firefox's own folders, such as "toolbar", are marked so.
    if (key === 'root') frame.place.isBuiltIn = true;
    if (this.#signs.identifies(key) && frame.evidence !== 'url')
      frame.evidence = /^https?:/i.test(text ?? '') ? 'url' : 'key';
    if (frame.otherKeys.length < MAX_NAMED && !FOLDER_NAME.test(key) && !BOOKKEEPING.test(key))
      frame.otherKeys.push(frame.key ?? '');
  }

  #isRecord({ evidence, found, holders }: Frame, isItem: boolean, isOutermost: boolean): boolean {
    if (isOutermost) return evidence !== 'none' && found !== 'list';
    if (evidence === 'url') return true;
    if (holders.some((each) => each.found === 'list' && each.isDeclared)) return false;
    // As in {"title": …, "content": {"url": …}}.
    const wrapsOne = isItem && holders.length === 1 && holders[0]?.found === 'record';
    return evidence === 'key' || wrapsOne;
  }

  /** Beside a list of records, a lone object that looks like one is its owner or its source. */
  #settleFolder(frame: Frame, isItem: boolean, isOutermost: boolean): void {
    const { holders } = frame;
    const preferences = [
      ({ isDeclared }: Holder) => isOutermost && isDeclared,
      ({ found }: Holder) => found === 'list',
    ];
    const isKept = preferences.find((prefers) => holders.some(prefers)) ?? (() => true);
    const keepsSeveral = holders.findIndex(isKept) !== holders.findLastIndex(isKept);
    for (const holder of holders) {
      if (!isKept(holder)) {
        holder.place.isDropped = true;
        this.#leaveOut(holder.under);
      } else if (holder.isList && keepsSeveral && !holder.isDeclared)
        holder.place.name = holder.under;
    }
    if (isItem && !frame.place.isBuiltIn) frame.place.name = frame.name;
    for (const key of frame.otherKeys) this.#leaveOut(key);
  }

  #leaveOut(key: string): void {
    if (this.unread.size < MAX_NAMED) this.unread.add(quoted(key));
  }
}

function newFrame(
  isList: boolean,
  start: number,
  under: string,
  mark: number,
  parent?: Place,
): Frame {
  const blank = { name: '', holders: [], otherKeys: [], isEmpty: true };
  const place = { name: '', parent };
  return { isList, start, under, mark, place, found: 'nothing', evidence: 'none', ...blank };
}
