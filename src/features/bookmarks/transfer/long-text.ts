import { MAX_RECORD_LENGTH } from '../../../lib/formats/index.ts';

const PIECE_LENGTH = 16 * 1024;

/** Text that stays in pieces, since joining tens of megabytes would hold up the process. */
export class LongText {
  readonly pieces: string[] = [];

  add(text: string): this {
    const tail = (this.pieces.pop() ?? '') + text;
    for (let start = 0; start < tail.length; start += PIECE_LENGTH)
      this.pieces.push(tail.slice(start, start + PIECE_LENGTH));
    return this;
  }

  /** It is cut where it has become longer than any record may be. */
  slice(start: number, end = Number.POSITIVE_INFINITY): string {
    const length = Math.min(end - start, MAX_RECORD_LENGTH);
    let text = '';
    let offset = start % PIECE_LENGTH;
    for (let index = Math.floor(start / PIECE_LENGTH); text.length < length; index++, offset = 0) {
      const piece = this.pieces[index];
      if (piece === undefined) break;
      text += piece.slice(offset, offset + length - text.length);
    }
    return text;
  }
}
