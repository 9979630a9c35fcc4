import { isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import { type Bytes, firstBytes } from './bytes.ts';

const SAMPLE_BYTES = 32 * 1024;
// HTML and XML may name their own.
const DECLARED = /^\s*<.*?(?:<meta[^>]*charset|\?xml[^>]*encoding)\s*=\s*["']?(?!utf)([\w-]+)/is;

export function isEncoding(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

const BYTE_ORDER_MARKS: [string, RegExp][] = [
  ['utf-8', /^\xef\xbb\xbf/],
  ['utf-16le', /^(\xff\xfe|([^\0]\0){4})/],
  ['utf-16be', /^(\xfe\xff|(\0[^\0]){4})/],
];

/** The stretches that are not ASCII, wherever they are in the file. The rest says nothing of its encoding. */
async function sampleOf(file: Bytes): Promise<Buffer> {
  let [sample, rest] = ['', ''];
  for await (const chunk of file()) {
    const text = rest + chunk.toString('latin1');
    // A chunk may end inside a character.
    rest = /[\xc0-\xff][\x80-\xbf]{0,2}$/.exec(text.slice(-3))?.[0] ?? '';
    const whole = text.slice(0, text.length - rest.length);
    if (/[\x80-\xff]/.test(whole))
      sample += whole
        .split(/(?=[\n\r<>,;\t"])/)
        .filter((part) => /[\x80-\xff]/.test(part))
        .join('');
    if (sample.length >= SAMPLE_BYTES) return Buffer.from(sample, 'latin1');
  }
  return Buffer.from(sample + rest, 'latin1');
}

/** `isGuess` is for a code page, which no bytes can prove. The encoding is null for one that cannot even be guessed. */
export async function findEncoding(
  file: Bytes,
  chosen?: string,
): Promise<{ encoding: string | null; isGuess?: boolean }> {
  const head = (await firstBytes(file, 2048)).toString('latin1', 0, 2048);
  const given = BYTE_ORDER_MARKS.find(([, mark]) => mark.test(head))?.[0] ?? chosen;
  if (given) return { encoding: new TextDecoder(given).encoding };
  const sample = await sampleOf(file);
  if (isUtf8(sample)) return { encoding: 'utf-8' };
  const declared = DECLARED.exec(head)?.[1];
  if (declared && isEncoding(declared)) return { encoding: declared };

  const guesses = analyse(sample).filter(
    ({ name }) => isEncoding(name) && !name.startsWith('UTF-16'),
  );
  const [best] = guesses;
  const western = guesses.find(({ name }) => /1252|8859-1$/.test(name))?.confidence ?? 0;
  // A few names fit several code pages about equally well, and the Western one is the most used.
  if (best && best.confidence > Math.max(10, 1.5 * western)) {
    // Without ś or ź, chardet takes the Polish of Windows for ISO's, in which ą is another byte.
    const isWindows =
      best.name === 'ISO-8859-2' &&
      best.lang === 'pl' &&
      (sample.includes(0xb9) || sample.includes(0xa5));
    const { encoding } = new TextDecoder(isWindows ? 'windows-1250' : best.name);
    return { encoding, isGuess: encoding !== 'utf-8' };
  }
  const hasWholeWords = /[\x80-\xff]{6}/.test(sample.toString('latin1'));
  return hasWholeWords ? { encoding: null } : { encoding: 'windows-1252', isGuess: true };
}
