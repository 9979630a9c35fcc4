import type { FileHandle } from 'node:fs/promises';
import { chunksOf } from './stores/store.ts';

const START_OF_SCAN = 0xda;
const MAX_SEGMENTS = 2000;

/** Whether a picture lacks its end, as after a download that broke off. Other bytes may follow that end. */
export async function isCutShort(file: FileHandle, type: string, size: number): Promise<boolean> {
  const at = async (position: number, length: number) =>
    (await file.read(Buffer.alloc(length), { position })).buffer;

  if (type === 'image/webp') return (await at(4, 4)).readUInt32LE() + 8 > size;
  if (type === 'image/png')
    return String(await at(12, 4)) === 'IHDR' && !(await holds(file, Buffer.from('IEND'), 0));
  if (type !== 'image/jpeg') return false;

  // The segments before the scan are stepped over, since a thumbnail among them has an end of its own.
  let position = 2;
  for (let count = 0; count < MAX_SEGMENTS && position < size; count++) {
    const head = await at(position, 4);
    if (head[0] !== 0xff || head[1] === START_OF_SCAN) break;
    position += head[1] === 0xff ? 1 : 2 + head.readUInt16BE(2);
  }
  return !(await holds(file, Buffer.of(0xff, 0xd9), position));
}

async function holds(file: FileHandle, mark: Buffer, from: number): Promise<boolean> {
  let tail = Buffer.alloc(0);
  for await (const chunk of chunksOf(file, from)) {
    const bytes = Buffer.concat([tail, chunk]);
    if (bytes.includes(mark)) return true;
    tail = bytes.subarray(1 - mark.length);
  }
  return false;
}
