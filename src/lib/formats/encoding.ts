import type { Bytes } from './bytes.ts';

const DECLARED = /(?:charset|<\?xml[^>]*encoding)\s*=\s*["']?([\w-]+)/i;

export function isEncoding(label: string): boolean {
  try {
    return Boolean(new TextDecoder(label));
  } catch {
    return false;
  }
}

/** The encoding is null for a code page that the file does not name, and that cannot be windows-1252. */
export async function findEncoding(
  file: Bytes,
  chosen?: string,
): Promise<{ encoding: string | null; isGuess?: boolean }> {
  const evidence = { sequences: 0, broken: 0, highBytes: 0, inRuns: 0 };
  const utf8 = new TextDecoder();
  let head: string | undefined;

  for await (const chunk of file()) {
    const bytes: string = chunk.toString('latin1');
    if (head === undefined) {
      head = bytes;
      const marked = markedEncoding(head) ?? chosen;
      if (marked) return { encoding: new TextDecoder(marked).encoding };
    }
    const text = utf8.decode(chunk, { stream: true });
    const broken = lengthOf(/\uFFFD+/g, text);
    evidence.broken += broken;
    evidence.sequences += lengthOf(/[\u0080-\uFFFC]+/g, text);
    if (broken === 0) continue;
    evidence.highBytes += lengthOf(/[\x80-\xff]+/g, bytes);
    evidence.inRuns += lengthOf(/[\x80-\xff]{4,}/g, bytes);
  }

  if (evidence.sequences >= evidence.broken) return { encoding: 'utf-8' };
  const declared = DECLARED.exec(head?.slice(0, 2048) ?? '')?.[1];
  if (declared && isEncoding(declared) && !/^utf/i.test(declared)) return { encoding: declared };
  // Western text has an accent here and there; other scripts have whole words of high bytes.
  if (evidence.inRuns * 2 > evidence.highBytes) return { encoding: null };
  return { encoding: 'windows-1252', isGuess: true };
}

function markedEncoding(head: string): string | undefined {
  if (head.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (head.startsWith('\xff\xfe') || /^([^\0]\0){4}/.test(head)) return 'utf-16le';
  if (head.startsWith('\xfe\xff') || /^(\0[^\0]){4}/.test(head)) return 'utf-16be';
  return undefined;
}

function lengthOf(pattern: RegExp, text: string): number {
  return text.length - text.replace(pattern, '').length;
}
