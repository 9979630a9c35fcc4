import { splitTags, tagsIn } from '../../../collections/index.ts';
import {
  type Cell,
  type DayOrder,
  type Entry,
  holdsSomething,
  leavesOf,
  nameOf,
  type Remark,
  readTimes,
  sheetDate,
  splitList,
} from '../../../lib/formats/index.ts';
import { type Meaning, meaningOf, tagForState } from './headers.ts';

interface Surroundings {
  folders?: string[];
  order?: DayOrder;
  /** In HTML, only a comma separates tags. */
  splitsAtCommas?: boolean;
}

// The parts of a nested value that say it, as in {"tags": [{"id": 1, "name": "a"}]}.
const NAMING = /^(|name|label|title|tag|term|url|href|rendered|value|text)$/;
const WRITING = /^(|text|quote|highlight|content|note|comments?|annotation|value|body)$/;
const YES = /^(1|true|yes|y|x|on|ja|oui|s[ií])$/i;
const NO = /^(0|false|no)$/i;
// So many are refused, whatever they are.
const ENOUGH_TAGS = 1001;
const ID = /^\d+$|^[\da-f-]{36}$/;

/** A bookmark from any other program. It is never shared: what was public there is not published here. */
export function toEntry(cells: Cell[], around: Surroundings = {}): Entry {
  const names = new Set(cells.map(({ header }) => nameOf(header)));
  const byMeaning = Map.groupBy(cells, ({ header }): Meaning => meaningOf(nameOf(header)));
  const [unread, notices]: [string[], Remark[]] = [[], []];
  const notice = (key: string, { header }: Cell) =>
    notices.push({ key, values: { name: header.trim().slice(0, 100) } });
  const leaveOut = (left: Cell[] = []) => {
    for (const { header, value } of left) if (holdsSomething(value)) unread.push(header);
  };

  function textsOf({ header, value }: Cell, parts = NAMING): string[] {
    if (typeof value === 'string') return value.trim() ? [value] : [];
    const leaves = leavesOf(value).filter((leaf) => parts.test(nameOf(leaf.header)));
    if (leaves.length === 0) leaveOut([{ header, value }]);
    return leaves.map((leaf) => leaf.value);
  }
  const of = (...meanings: Meaning[]) => meanings.flatMap((each) => byMeaning.get(each) ?? []);
  function one(candidates: Cell[]): string {
    let chosen = '';
    for (const cell of candidates) {
      for (const text of textsOf(cell)) {
        chosen ||= text;
        if (text !== chosen) unread.push(cell.header);
      }
    }
    return chosen;
  }

  // Delicious and its heirs call the title "description", and put spaces between tags.
  const isDelicious = names.has('extended') || (names.has('href') && names.has('hash'));
  const describesTitle = isDelicious && !byMeaning.has('title');
  const notes = describesTitle ? of('note') : cells.filter(isNote);

  function tagsOf(cell: Cell): string[] {
    if (typeof cell.value !== 'string') return textsOf(cell);
    if (around.splitsAtCommas) return splitTags(cell.value);
    if (names.has('timeadded')) return splitList(cell.value, '|');
    return isDelicious && !cell.value.includes(',')
      ? splitList(cell.value, ' ')
      : tagsIn(cell.value);
  }
  function foldersOf(cell: Cell): string[] {
    if (typeof cell.value === 'string') return splitList(cell.value, '/');
    const paths = textsOf(cell);
    if (paths.some((path) => ID.test(path))) unread.push(cell.header);
    return paths.filter((path) => !ID.test(path));
  }
  function stateOf(cell: Cell): string[] {
    const tag = typeof cell.value === 'string' ? tagForState(cell.value) : undefined;
    if (tag === '') notice('bookmarks.unread_untagged', cell);
    if (tag === undefined) leaveOut([cell]);
    return tag ? [tag] : [];
  }
  const marks = (['unread', 'read', 'archive', 'favorite'] as const).filter((mark) => {
    const [ticked, others] = [
      of(mark).filter(isTicked),
      of(mark).filter((cell) => !isTicked(cell)),
    ];
    leaveOut(others);
    return ticked.length > 0;
  });

  const fields = {
    url: one(of('url', 'otherUrl')),
    title: one(of(describesTitle ? 'description' : 'title')),
    note: [...new Set(notes.flatMap((cell) => textsOf(cell, WRITING)))].join('\n\n'),
    tags: [
      ...of('tags')
        .values()
        .flatMap(tagsOf)
        .filter((tag) => tag !== 'no_tag')
        .take(ENOUGH_TAGS),
      ...of('folder').values().flatMap(foldersOf).take(ENOUGH_TAGS),
      ...(around.folders ?? []),
      ...of('state').flatMap(stateOf),
      ...marks,
    ],
  };
  leaveOut(of(undefined));
  const isPublic = [
    ...of('public').filter(isTicked),
    ...of('private').filter(({ value }) => NO.test(String(value))),
  ];
  for (const cell of isPublic) notice('bookmarks.not_published', cell);
  const [created, updated] = [one(of('created')), one(of('updated'))];
  return {
    fields,
    unread,
    notices,
    ...readTimes(sheetDate(created), sheetDate(updated), around.order),
  };
}

const isTicked = ({ value }: Cell): boolean =>
  !(value instanceof Object) && YES.test(String(value).trim());

function isNote({ header }: Cell): boolean {
  const meaning = meaningOf(nameOf(header));
  return meaning === 'note' || meaning === 'description';
}
