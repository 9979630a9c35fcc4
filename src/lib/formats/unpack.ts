import type { FileHandle } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { allowance, bytesIn, firstBytes } from './bytes.ts';
import { listed, MAX_FILE_BYTES, quoted, type Remark, UnreadableFile } from './entry.ts';
import { refuseByMembers, refuseByStart } from './known-formats.ts';
import { type Archive, HEAD_LENGTH, openTextFile, type TextFile } from './text-file.ts';
import { isWorkbook, sheetsOf } from './xlsx.ts';
import { type Member, membersOf } from './zip.ts';

interface Options {
  charset?: string;
  /** Is awaited all through each reading, and ends it by throwing. */
  beforePiece(): unknown;
  /** Whether a file's start is in a format that the importer reads. */
  isWanted(file: TextFile): boolean;
  rank?(file: TextFile): Rank;
  /** The name of the one sheet, or file of an archive, to read. */
  only?: string;
}

/** Of the files that are wanted, only the best is read, and those that have its `layout`. */
export interface Rank {
  score: number;
  layout: string;
}

const ZIP_STARTS = ['PK\x03\x04', 'PK\x05\x06'];
const SYSTEM_FILE = /(^|\/)(__MACOSX\/|\._|\.DS_Store$|Thumbs\.db$|desktop\.ini$)/i;
const NOT_TEXT = /\.(jpe?g|png|gif|webp|heic|ico|svg|pdf|mp[34]|zip|gz|xlsx?|docx?|epub|css|js)$/i;
// What is exported beside the records, and may look like them.
const NOT_RECORDS = /(^|\/)(readme|licen[cs]e|archive_browser|(browser ?)?history)(\.\w+)?$/i;
const PASSWORDS = /^[^\n{<]{0,500}[,;\t"_]password["\r\n,;\t]/i;

/** The upload as text: one file, or those in a zip archive or a workbook that are wanted. */
export async function unpack(upload: FileHandle, options: Options): Promise<TextFile | Archive> {
  const { charset, beforePiece } = options;
  const start = (await firstBytes(bytesIn(upload), 1024)).toString('latin1', 0, 4096);
  if (!ZIP_STARTS.includes(start.slice(0, 4))) {
    const file = await openTextFile(bytesIn(upload), charset, beforePiece);
    refuseByStart(start, file.head.slice(0, 4096));
    return file;
  }

  const members = (await membersOf(upload)).filter(({ name }) => !SYSTEM_FILE.test(name));
  refuseByMembers(members.map(({ name }) => name));
  if (!isWorkbook(members)) return archiveOf(members, options);
  const limited = allowance(MAX_FILE_BYTES);
  const remarks: Remark[] = [];
  const sheets = await sheetsOf(
    members.map(({ name, bytes }) => ({ name, bytes: limited(bytes) })),
    async (bytes) => (await openTextFile(bytes, 'utf-8', beforePiece)).text(),
    remarks,
  );
  const workbook = await archiveOf(sheets, { ...options, charset: 'utf-8' }, remarks);
  return Object.assign(workbook, { isWorkbook: true });
}

async function archiveOf(
  members: Member[],
  options: Options,
  remarks: Remark[] = [],
): Promise<Archive> {
  const { charset, beforePiece, isWanted, rank, only } = options;
  const names = members.map(({ name }) => quoted(name));
  const isChosen = (name: string) => !only || name.toLowerCase() === only.toLowerCase();
  if (only && !names.some(isChosen))
    throw new UnreadableFile('core.import.no_such_sheet', { name: quoted(only), ...listed(names) });
  const [forReading, forLooking] = [allowance(MAX_FILE_BYTES), allowance(4 * MAX_FILE_BYTES)];
  const [fitting, others]: [(Member & Partial<Rank>)[], string[]] = [[], []];

  for (const { name, bytes, isHidden } of members) {
    await beforePiece();
    if (!isChosen(quoted(name))) continue;
    if (NOT_TEXT.test(name) || ((isHidden || NOT_RECORDS.test(name)) && !only)) {
      others.push(name);
      continue;
    }
    const start = await firstBytes(forLooking(bytes), HEAD_LENGTH);
    if (start.length === 0) continue;
    const file = await openTextFile(() => Readable.from([start]), charset, beforePiece);
    if (!PASSWORDS.test(file.head) && isWanted({ ...file, name }))
      fitting.push({ name: quoted(name), bytes: forReading(bytes), ...rank?.({ ...file, name }) });
    else others.push(name);
  }
  const [best] = fitting.toSorted((a, b) => (b.score ?? 0) - (a.score ?? 0));
  const wanted = fitting.filter(({ layout }) => layout === best?.layout);
  others.push(...fitting.filter((each) => !wanted.includes(each)).map(({ name }) => name));

  // What is too large or damaged is refused before anything is imported.
  for (const { bytes } of wanted) for await (const _ of bytes()) await beforePiece();

  if (others.length) remarks.push({ key: 'core.import.other_files', values: listed(others) });
  const archive: Archive = {
    isEmpty: wanted.length === 0,
    names: names.filter((name) => !NOT_TEXT.test(name)).slice(0, 100),
    remarks,
    async *files() {
      for (const { name, bytes } of wanted)
        yield { ...(await openTextFile(bytes, charset, beforePiece)), name, archive };
    },
  };
  return archive;
}
