import type { Bytes } from './bytes.ts';
import { findEncoding } from './encoding.ts';
import type { Remark } from './entry.ts';
import { UnreadableFile } from './entry.ts';
import { pacer } from './pace.ts';

/** An uploaded file. It can be read several times, its line ends are all `\n`, and it has no NUL. */
export interface TextFile {
  /** The start of the text, to tell the format by. */
  head: string;
  encoding: string | null;
  text(): AsyncIterable<string>;
  /** One character for each byte, for a format in which each value may name its own encoding. */
  bytes(): AsyncIterable<string>;
  /** A long text, in pieces as those two give them. */
  inPieces(text: string): AsyncIterable<string>;
  /** Warnings on the file as a whole. A reader may add to them. */
  remarks: Remark[];
  /** These two are set for a file in an archive. */
  name?: string;
  archive?: Archive;
}

/** The files of a zip archive, or the sheets of a workbook, that an importer reads. */
export interface Archive {
  files(): AsyncIterable<TextFile>;
  isEmpty: boolean;
  isWorkbook?: boolean;
  /** Of all that an importer could read, also those that it does not. */
  names: string[];
  remarks: Remark[];
}

export const HEAD_LENGTH = 128 * 1024;
// What a reader may do with one piece must take no more than a few milliseconds.
const PIECE_LENGTH = 1024;

/** `beforePiece` is awaited all through each reading, and ends it by throwing. */
export async function openTextFile(
  file: Bytes,
  charset?: string,
  beforePiece: () => unknown = pacer(),
): Promise<TextFile> {
  async function* paced(chunks: AsyncIterable<string>): AsyncGenerator<string> {
    for await (const chunk of withUnixLineEnds(chunks)) yield* inPieces(chunk, beforePiece);
  }

  const { encoding, isGuess } = await findEncoding(file, charset);
  let head = '';
  for await (const chunk of decode(file, encoding ?? 'windows-1252')) {
    await beforePiece();
    head += head ? chunk : chunk.trimStart();
    if (head.length >= HEAD_LENGTH) break;
  }
  return {
    head,
    remarks: isGuess ? [{ key: 'core.import.guessed_encoding', values: { encoding } }] : [],
    encoding: encoding?.startsWith('utf') ? 'utf-8' : encoding,
    inPieces: (text) => inPieces(text, beforePiece),
    text() {
      if (!encoding) throw new UnreadableFile('core.import.unknown_encoding');
      return paced(decode(file, encoding));
    },
    bytes: () =>
      paced(encoding?.startsWith('utf-16') ? asUtf8Bytes(decode(file, encoding)) : asLatin1(file)),
  };
}

async function* inPieces(text: string, beforePiece: () => unknown): AsyncGenerator<string> {
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = start + PIECE_LENGTH;
    // Not between the halves of one character.
    if ((text.codePointAt(end - 1) ?? 0) > 0xffff) end++;
    await beforePiece();
    yield text.slice(start, end);
  }
}

async function* decode(file: Bytes, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of file()) yield withoutNul(decoder.decode(chunk, { stream: true }));
  yield decoder.decode();
}

async function* asLatin1(file: Bytes): AsyncGenerator<string> {
  for await (const chunk of file()) yield withoutNul(chunk.toString('latin1'));
}

// Some programs end a value with one, and Postgres stores none.
const withoutNul = (text: string): string => text.replace(/\0+/g, '');

async function* asUtf8Bytes(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  for await (const chunk of chunks) yield Buffer.from(chunk).toString('latin1');
}

async function* withUnixLineEnds(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let held = '';
  for await (const chunk of chunks) {
    const text = held + chunk;
    // The rest of this line end may be in the next chunk. Some iPhones write CR CR LF.
    held = /\r*$/.exec(text.slice(-2))?.[0] ?? '';
    yield text.slice(0, text.length - held.length).replace(/\r\r?\n|\r/g, '\n');
  }
  yield '\n'.repeat(held.length);
}
