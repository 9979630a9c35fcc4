import { UnreadableFile } from './entry.ts';

/** Positions count the characters of the whole text. */
export interface JsonListener {
  open(isList: boolean, start: number): void;
  close(end: number): void;
  comma(): void;
  /** A key or a plain value: its beginning, as written. */
  word(written: string, start: number, end: number): void;
}

const KEPT_LENGTH = 2500;
const BETWEEN_WORDS = ' \n\t,:[]{}"\uFEFF\x1a';

/** One `JSON.parse` of it all would hold the whole file, and stall the process. */
export async function scanJson(
  pieces: AsyncIterable<string>,
  listener: JsonListener,
): Promise<void> {
  let [offset, depth, start] = [0, 0, -1];
  let [inString, escaped] = [false, false];
  let kept = '';

  for await (const piece of pieces) {
    const wordUpTo = (end: number) =>
      kept.length < KEPT_LENGTH ? kept + piece.slice(Math.max(0, start - offset), end) : kept;
    function finishWord(end: number): void {
      listener.word(wordUpTo(end), start, offset + end);
      [start, kept] = [-1, ''];
    }

    for (let index = 0; index < piece.length; index++) {
      const char = piece.charAt(index);
      if (inString) {
        inString = escaped || char !== '"';
        escaped = !escaped && char === '\\';
        if (!inString) finishWord(index + 1);
      } else if (!BETWEEN_WORDS.includes(char)) {
        if (start < 0) start = offset + index;
      } else {
        if (start >= 0) finishWord(index);
        if (char === '"') [inString, start] = [true, offset + index];
        else if (char === '[' || char === '{') {
          depth++;
          listener.open(char === '[', offset + index);
        } else if (char === ']' || char === '}') {
          if (--depth < 0) throw new UnreadableFile('core.import.cut_short');
          listener.close(offset + index + 1);
        }
      }
      if (!inString && char === ',') listener.comma();
    }
    if (start >= 0) kept = wordUpTo(piece.length);
    offset += piece.length;
  }
  if (depth !== 0 || inString) throw new UnreadableFile('core.import.cut_short');
}

/** The text of a word, or as much of it as was kept. */
export function textOf(written: string): string {
  if (written[0] !== '"') return written;
  if (!written.includes('\\')) return written.slice(1, -1);
  try {
    return JSON.parse(written).replaceAll('\0', '');
  } catch {
    return written.slice(1, -1);
  }
}
