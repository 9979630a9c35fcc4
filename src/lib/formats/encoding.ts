import { isUtf8 } from 'node:buffer';
import { type Bytes, firstBytes } from './bytes.ts';

const SAMPLE_BYTES = 32 * 1024;
// HTML and XML may name their own.
const DECLARED = /^\s*<.*?(?:<meta[^>]*charset|\?xml[^>]*encoding)\s*=\s*["']?(?!utf)([\w-]+)/is;

const LATIN = ['cp1252', 'cp1250', 'cp1254', 'cp1257'];
const OTHER_SCRIPTS =
  'cp1251 koi8-r cp1253 cp1255 cp1256 tis-620 gb18030 big5 shift_jis euc-jp euc-kr'.split(' ');
// Below this, the library has too few letters to go by.
const LEAST_CONFIDENCE = 0.03;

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

  return guessCodePage(sample);
}

async function guessCodePage(sample: Buffer): ReturnType<typeof findEncoding> {
  // Its models take 70 MB, and most apps never need them.
  const { chardet } = await import('jschardet');
  // In the Latin alphabet, accented letters stand among plain ones.
  const hasOtherScript = /[\x80-\xff]{5}/.test(sample.toString('latin1'));
  const includeEncodings = hasOtherScript ? [...LATIN, ...OTHER_SCRIPTS] : LATIN;
  const guesses = chardet.detectAll(sample, { includeEncodings, ignoreThreshold: true });
  const [{ encoding = null, confidence = 0 } = {}] = guesses;
  // A few names fit several code pages about equally well, and the Western one is the most used.
  const western = guesses.find((each) => each.encoding?.endsWith('1252'))?.confidence ?? 0;
  if (encoding && isEncoding(encoding) && confidence > Math.max(LEAST_CONFIDENCE, 1.5 * western))
    return { encoding: new TextDecoder(encoding).encoding, isGuess: true };
  const isWestern = !hasOtherScript || western > LEAST_CONFIDENCE;
  return isWestern ? { encoding: 'windows-1252', isGuess: true } : { encoding: null };
}
