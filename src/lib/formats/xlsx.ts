import type { Bytes } from './bytes.ts';
import { csvLine, guarded, isErrorCell, MERGED_MARK } from './csv-cells.ts';
import { MAX_RECORDS, type Remark, UnreadableFile } from './entry.ts';
import { builtInFormat, columnOf, mergedCells, shownNumber } from './xlsx-cells.ts';
import { hiddenLinks, MAX_LINKS } from './xlsx-links.ts';
import { type XmlEvent, xmlEvents } from './xml.ts';
import type { Member } from './zip.ts';

type TextOf = (bytes: Bytes) => Promise<AsyncIterable<string>>;
type Closed = XmlEvent & { kind: 'close' };

type Merges = Awaited<ReturnType<typeof mergedCells>>;

interface Workbook {
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  /** Days to add in a workbook that counts from 1904. */
  dayShift: number;
}

const MAX_STRINGS = 2 * MAX_RECORDS;
const MAX_STYLES = 100_000;
const MAX_SHEETS = 1000;
const MAX_COLUMNS = 16_384;
const MAX_MERGED_COLUMNS = 100;
// Of a cell too, though Excel's own have 32,767 characters at most.
const MAX_ROW_LENGTH = 200_000;
const MAX_ROWS = 1_048_576;

export const isWorkbook = (members: Member[]): boolean =>
  members.some(({ name }) => name.toLowerCase() === 'xl/workbook.xml');

/**
 * Each sheet of an `.xlsx` file as CSV, so that whatever reads a table reads it too. A sheet that is
 * read to its end may add to `remarks`.
 */
export async function sheetsOf(
  members: Member[],
  textOf: TextOf,
  remarks: Remark[],
): Promise<Member[]> {
  const byPath = new Map(members.map(({ name, bytes }) => [name.toLowerCase(), bytes]));
  async function* xmlOf(path: string): AsyncGenerator<string> {
    const bytes = byPath.get(path.toLowerCase().replace(/^(\/?xl\/)?/, 'xl/'));
    if (bytes) yield* await textOf(bytes);
  }
  const part = (path: string) => xmlEvents(xmlOf(path));
  async function attributesOf(path: string, element: string, limit: number) {
    const found: XmlEvent['attributes'][] = [];
    for await (const events of part(path)) {
      for (const { kind, name, attributes } of events)
        if (kind === 'open' && name === element && found.push(attributes) > limit) throw tooMuch();
    }
    return found;
  }

  const [settings] = await attributesOf('workbook.xml', 'workbookpr', MAX_SHEETS);
  const book: Workbook = {
    strings: await stringsIn(part('sharedStrings.xml')),
    formats: await formatsIn(part('styles.xml')),
    dayShift: /^(1|true)$/.test(settings?.get('date1904') ?? '') ? 1462 : 0,
  };
  const relations = await attributesOf('_rels/workbook.xml.rels', 'relationship', 2 * MAX_SHEETS);
  const paths = new Map(relations.map((each) => [each.get('id'), each.get('target')]));
  const sheets = await attributesOf('workbook.xml', 'sheet', MAX_SHEETS);
  // Two sheets of one path would be unpacked twice, and paid for once.
  const names = new Map(sheets.map((each) => [paths.get(each.get('id')), each]));
  const merges = new Map<string, Merges>();
  return Array.from(names, ([path = '', sheet]) => ({
    name: sheet.get('name') ?? '',
    isHidden: /hidden/i.test(sheet.get('state') ?? ''),
    async *bytes() {
      const ownRelations = path.replace(/[^/]{0,300}$/, '_rels/$&.rels');
      const links = hiddenLinks(await attributesOf(ownRelations, 'relationship', MAX_LINKS));
      const merged = merges.get(path) ?? (await mergedCells(xmlOf(path)));
      merges.set(path, merged);
      yield* asCsv(part(path), book, links, merged);
      remarks.push(...links.remarks());
    },
  }));
}

const tooMuch = () => new UnreadableFile('core.import.workbook_too_large');

/** Gathers the runs of a text, without its pronunciation. */
function textGatherer() {
  let [text, isPhonetic] = ['', false];
  return {
    see(event: XmlEvent): void {
      if (event.name === 'rph') isPhonetic = event.kind === 'open';
      if (event.kind !== 'close' || isPhonetic || !/^[tv]$/.test(event.name)) return;
      text += event.text;
      if (text.length > MAX_ROW_LENGTH) throw tooMuch();
    },
    take(): string {
      const whole = text;
      text = '';
      return whole.replace(/_x([\da-f]{4})_/gi, (_, hex) =>
        String.fromCharCode(Number.parseInt(hex, 16)),
      );
    },
  };
}

async function stringsIn(part: AsyncIterable<XmlEvent[]>): Promise<string[]> {
  const strings: string[] = [];
  const text = textGatherer();
  for await (const events of part) {
    for (const event of events) {
      text.see(event);
      if (event.kind === 'close' && event.name === 'si' && strings.push(text.take()) > MAX_STRINGS)
        throw tooMuch();
    }
  }
  return strings;
}

async function formatsIn(part: AsyncIterable<XmlEvent[]>): Promise<string[]> {
  const [codes, formats]: [Map<string, string>, string[]] = [new Map(), []];
  let ofCells = false;
  for await (const events of part) {
    for (const { kind, name, attributes } of events) {
      if (name === 'cellxfs') ofCells = kind === 'open';
      if (kind === 'close') continue;
      const id = attributes.get('numfmtid') ?? '';
      if (name === 'numfmt') codes.set(id, attributes.get('formatcode')?.slice(0, 200) ?? '');
      if (name === 'xf' && ofCells) formats.push(codes.get(id) ?? builtInFormat(id));
      if (codes.size + formats.length > MAX_STYLES) throw tooMuch();
    }
  }
  return formats;
}

async function* asCsv(
  part: AsyncIterable<XmlEvent[]>,
  book: Workbook,
  links: ReturnType<typeof hiddenLinks>,
  merges: Merges,
): AsyncGenerator<Buffer> {
  // A cell that is merged over several rows counts for each of them.
  const spanning = new Map<number, { value: string; lastRow: number }>();
  let [row, written] = [0, 0];
  const text = textGatherer();
  let cells: string[] = [];
  let [column, length, isFormula] = [-1, 0, false];
  for await (const events of part) {
    for (const event of events) {
      text.see(event);
      if (event.kind === 'open') continue;
      if (event.name === 'f') {
        links.seeFormula(event.text);
        isFormula = true;
      } else if (event.name === 'c') {
        column = columnOf(event.attributes.get('r')) ?? column + 1;
        const value = shownIn(event, text.take(), book, isFormula);
        isFormula = false;
        links.seeValue(value);
        length += value.length;
        if (value && (column >= MAX_COLUMNS || length > MAX_ROW_LENGTH)) throw tooMuch();
        if (value) cells[column] = value;
      } else if (event.name === 'row') {
        row = Math.min(Number(event.attributes.get('r')) || row + 1, MAX_ROWS);
        for (const [at, { value, lastRow }] of cells.length ? spanning : []) {
          if (lastRow < row) spanning.delete(at);
          else cells[at] ??= value;
          length += value.length;
          if (length > MAX_ROW_LENGTH) throw tooMuch();
        }
        const isAlone = merges.has(row) && Object.keys(cells).length === 1;
        for (const { column: at, lastRow, lastColumn } of merges.get(row) ?? []) {
          const value = cells[at];
          if (value && lastRow > row) spanning.set(at, { value, lastRow });
          if (value && isAlone && lastColumn > at)
            cells[Math.min(lastColumn, MAX_MERGED_COLUMNS)] ??= MERGED_MARK;
        }
        if (cells.length) {
          // With its empty rows, so that a row keeps its number.
          yield Buffer.from(
            '\n'.repeat(Math.max(0, row - written - 1)) +
              csvLine(Array.from(cells, (cell = '') => cell)),
          );
          written = Math.max(row, written + 1);
        }
        [cells, column, length] = [[], -1, 0];
      }
    }
  }
}

function shownIn(
  { attributes }: Closed,
  written: string,
  book: Workbook,
  isFormula: boolean,
): string {
  const type = attributes.get('t') ?? 'n';
  // A program that writes formulas may leave it to the spreadsheet to work them out.
  if (written === '') return isFormula && type !== 'str' ? '#CALC!' : '';
  if (type === 's') return guarded(book.strings[Number(written)] ?? '');
  if (type === 'e') return isErrorCell(written) ? written : '#ERROR!';
  if (type === 'b') return String(written === '1');
  const number = Number(written);
  if (type !== 'n' || !Number.isFinite(number)) return guarded(written);
  return shownNumber(number, book.formats[Number(attributes.get('s') ?? 0)] ?? '', book.dayShift);
}
