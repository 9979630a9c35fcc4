import { isUtf8 } from 'node:buffer';
import { invalidField } from '../../../core/index.ts';
import { isEncoding, MAX_RECORD_LENGTH } from '../../../lib/formats/index.ts';

/** One unfolded line, such as `item1.TEL;TYPE=home:555`. */
export interface Property {
  group: string;
  name: string;
  /** Names in upper case. The bare words of version 2.1 are under TYPE. */
  parameters: Map<string, string[]>;
  /** One character for each byte, still escaped and encoded. */
  raw: string;
}

const MAX_HEAD = 16_384;
const MAX_PIECES = 1000;
const PHOTO = /^([\w-]{1,50}\.)?PHOTO[;:]/i;
// The largest upload, in base64.
const MAX_PHOTO_LENGTH = 70_000_000;
// A fold of a photo costs at least so much of that.
const MIN_FOLD_LENGTH = 40;

export const isVcardFile = (head: string): boolean =>
  /^([^",;\r\n]*[\r\n]){0,20}\s*BEGIN:VCARD/i.test(head.slice(0, 4096));

const isQuotedPrintable = (line: string) =>
  /^[^:]*[;,]\s*(ENCODING=)?QUOTED-PRINTABLE/i.test(line.slice(0, 500));

/**
 * Joins folded lines, and the soft line breaks of quoted-printable. A line is cut where it has
 * become longer than any record may be. A photo that is too long loses its value.
 */
export async function* unfold(chunks: AsyncIterable<string>): AsyncGenerator<string[]> {
  let [joined, partial] = ['', ''];
  let [isQuoted, isPhoto, continues] = [false, false, false];
  let photoLength = 0;
  // Version 2.1 folds at a space and keeps it; later versions add one.
  let keepsSpace = false;

  function add(part: string): void {
    const trimmed = part.trimEnd();
    continues = isQuoted && trimmed.endsWith('=');
    if (isPhoto) photoLength += Math.max(part.length, MIN_FOLD_LENGTH);
    if (photoLength > MAX_PHOTO_LENGTH) joined = 'PHOTO:?';
    else if (isPhoto || joined.length <= MAX_RECORD_LENGTH)
      joined += continues ? trimmed.slice(0, -1) : part;
  }

  function take(line: string): string[] {
    // Files that were joined, of which one had no last line end.
    if (/^END:VCARD\s*(\xef\xbb\xbf)?BEGIN:VCARD\s*$/i.test(line))
      return [...take('END:VCARD'), ...take('BEGIN:VCARD')];
    if (continues && !/^END:VCARD/i.test(line)) add(line);
    else if (joined && /^[ \t]/.test(line)) add(keepsSpace ? line : line.slice(1));
    // Some phones do not indent a photo's further lines.
    else if (isPhoto && /^[\w+/=]+$/.test(line)) add(line);
    else if (line) {
      if (/^VERSION:/i.test(line)) keepsSpace = line.includes('2.1');
      const finished = joined ? [joined] : [];
      [joined, isQuoted, isPhoto, photoLength] = ['', isQuotedPrintable(line), PHOTO.test(line), 0];
      add(line);
      return finished;
    }
    return [];
  }

  for await (const chunk of chunks) {
    const lines = chunk.split('\n');
    lines[0] = partial.length > MAX_PHOTO_LENGTH ? partial : partial + lines[0];
    partial = lines.pop() ?? '';
    yield lines.flatMap(take);
  }
  yield [...take(partial), joined];
}

export function parseProperty(line: string): Property | null {
  const head = /^(?:\xef\xbb\xbf|\s)*(?:([\w-]+)\.)?([\w-]+)((?:;(?:"[^"]*"|[^":])*)?):/.exec(
    line.slice(0, MAX_HEAD),
  );
  if (!head) return null;
  const [all, group = '', name = '', written = ''] = head;
  const parameters = new Map<string, string[]>();
  for (const [parameter] of written.matchAll(/(?:"[^"]*"|[^";])+/g)) {
    const [, key = 'TYPE', value = ''] = /^\s*(?:([\w-]+)=)?(.*)$/s.exec(parameter) ?? [];
    const values = parameters.get(key.toUpperCase()) ?? [];
    values.push(...value.replaceAll('"', '').split(','));
    parameters.set(key.toUpperCase(), values);
  }
  return {
    group: group.toLowerCase(),
    name: name.toUpperCase(),
    parameters,
    raw: line.slice(all.length),
  };
}

/** The property's text, still escaped. `fileEncoding` is null when it is not known. */
export function decodeValue(property: Property, fileEncoding: string | null): string {
  const { raw, parameters } = property;
  const isQuoted = /(^| )QUOTED-PRINTABLE/i.test(transferOf(property));
  const isBase64 = isInBase64(property);
  const bytes = Buffer.from(
    isQuoted ? fromQuotedPrintable(raw) : raw,
    isBase64 ? 'base64' : 'latin1',
  );
  const text = decodeBytes(
    bytes,
    parameters.get('CHARSET')?.[0],
    isQuoted || isBase64,
    fileEncoding,
  );
  return text.replace(/\0+/g, '');
}

const transferOf = ({ parameters }: Property): string =>
  [parameters.get('ENCODING') ?? '', ...(parameters.get('TYPE') ?? [])].join(' ');

export const isInBase64 = (property: Property): boolean =>
  /^b( |$)|BASE64/i.test(transferOf(property));

// A pattern would call a function for each escape, and a card may have 400,000.
function fromQuotedPrintable(text: string): string {
  const bytes = Buffer.alloc(text.length);
  const digitAt = (index: number) => Number.parseInt(text.charAt(index), 16);
  const end = text.length - (text.endsWith('=') ? 1 : 0);
  let length = 0;
  for (let index = 0; index < end; index++) {
    const escaped = text[index] === '=' ? 16 * digitAt(index + 1) + digitAt(index + 2) : Number.NaN;
    bytes[length++] = Number.isNaN(escaped) ? text.charCodeAt(index) : escaped;
    if (!Number.isNaN(escaped)) index += 2;
  }
  return bytes.toString('latin1', 0, length);
}

function decodeBytes(
  bytes: Buffer,
  charset: string | undefined,
  wasEncoded: boolean,
  fileEncoding: string | null,
): string {
  const declared = charset && isEncoding(charset) ? new TextDecoder(charset).encoding : null;
  // Saving a file anew changes the encoding of its plain values, but not what they declare.
  if (declared && (wasEncoded || (declared !== 'utf-8' && !isUtf8(bytes))))
    return new TextDecoder(declared).decode(bytes);
  if (isUtf8(bytes)) return bytes.toString();
  if (!fileEncoding) throw invalidField('file', 'core.import.unknown_encoding');
  return new TextDecoder(
    wasEncoded && fileEncoding === 'utf-8' ? 'windows-1252' : fileEncoding,
  ).decode(bytes);
}

/** Splits at each `separator` that is not escaped, into a thousand pieces and the rest, and unescapes them. */
export function splitValue(text: string, separator: string, isVersion2: boolean): string[] {
  const pieces: string[] = [];
  let start = 0;
  for (let index = 0; separator && index < text.length && pieces.length < MAX_PIECES; index++) {
    if (text[index] === '\\') index++;
    else if (text[index] === separator) {
      pieces.push(text.slice(start, index));
      start = index + 1;
    }
  }
  // Version 2.1 has no \n, and a backslash before anything unexpected is just a backslash.
  const escapes = isVersion2 ? /\\[\\;,:"]/g : /\\[\\;,:"nN]/g;
  return [...pieces, text.slice(start)].map((piece) =>
    piece.replace(escapes, (escaped) =>
      escaped[1] === 'n' || escaped[1] === 'N' ? '\n' : escaped.slice(1),
    ),
  );
}

export function escapeValue(text: string): string {
  return text.replace(/[\\;,]/g, '\\$&').replaceAll('\n', '\\n');
}

/** A URI is no text value, so its commas stay as they are. No valid one holds a backslash. */
export function escapeUri(uri: string): string {
  return uri.replaceAll('\\', '\\\\');
}

/** At most 75 bytes a line, never inside a character. */
export function foldLine(line: string): string {
  const bytes = Buffer.from(line);
  const parts: string[] = [];
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + (start === 0 ? 75 : 74);
    while (((bytes[end] ?? 0) & 0xc0) === 0x80) end--;
    parts.push(bytes.toString('utf8', start, end));
  }
  return `${parts.join('\r\n ')}\r\n`;
}
