import type { FileHandle } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { crc32, createInflateRaw } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { type Bytes, bytesIn } from './bytes.ts';
import { UnreadableFile } from './entry.ts';

/** A file in an archive, or a sheet in a workbook. Its name is only ever shown. */
export interface Member {
  name: string;
  bytes: Bytes;
  /** A sheet that the workbook does not show. */
  isHidden?: boolean;
}

const MAX_MEMBERS = 20_000;
const [STORED, DEFLATED] = [0, 8];

const damaged = () => new UnreadableFile('core.import.damaged_archive');

/** Nothing is unpacked until it is read, and nothing is written anywhere. */
export async function membersOf(file: FileHandle): Promise<Member[]> {
  const { fromFdPromise } = await import('yauzl');
  const members: Member[] = [];
  try {
    const zip = await fromFdPromise(file.fd, { autoClose: false, decodeStrings: false });
    if (zip.entryCount > MAX_MEMBERS)
      throw new UnreadableFile('core.import.too_many_files', { count: MAX_MEMBERS });
    let packed = 0;
    for await (const entry of zip.eachEntry()) {
      if (entry.isEncrypted()) throw new UnreadableFile('core.import.locked_archive');
      // More than there is means that members share their bytes, as in a zip bomb.
      packed += entry.compressedSize;
      if (packed > zip.fileSize) throw damaged();
      const name = entry.fileNameRaw.subarray(-300).toString().replaceAll('\\', '/');
      if (!name.endsWith('/')) members.push({ name, bytes: () => unpack(file, zip, entry) });
    }
  } catch (error) {
    throw error instanceof UnreadableFile ? error : damaged();
  }
  return members;
}

async function* unpack(file: FileHandle, zip: ZipFile, entry: Entry): AsyncGenerator<Buffer> {
  const { compressionMethod: method, compressedSize } = entry;
  if (method !== STORED && method !== DEFLATED) throw damaged();
  let checksum = 0;
  try {
    const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    const packed = bytesIn(file, start, start + compressedSize)();
    const inflated = () => pipeline(packed, createInflateRaw(), () => {});
    for await (const chunk of method === STORED ? packed : inflated()) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
  } catch {
    throw damaged();
  }
  if (checksum !== entry.crc32) throw damaged();
}
