import { isUtf8 } from 'node:buffer';
import { invalidField } from '../../../core/http/problem.ts';
import { isEncoding } from '../../../core/transfer/encoding.ts';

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
const isQuotedPrintable = (line: string) =>
  /^[^:]*;\s*(ENCODING=)?QUOTED-PRINTABLE/i.test(line.slice(0, 500));

/** Joins folded lines, and the soft line breaks of quoted-printable. */
export async function* unfold(chunks: AsyncIterable<string>): AsyncGenerator<string[]> {
  let parts: string[] = [];
  let partial = '';
  // Version 2.1 folds at a space and keeps it; later versions add one.
  let keepsSpace = false;

  function take(line: string): string[] {
    const last = parts.at(-1)?.trimEnd() ?? '';
    if (last.endsWith('=') && isQuotedPrintable(parts[0] ?? '') && !/^END:VCARD/i.test(line)) {
      parts.splice(-1, 1, last.slice(0, -1), line);
      return [];
    }
    if (parts.length && /^[ \t]/.test(line)) {
      parts.push(keepsSpace ? line : line.slice(1));
      return [];
    }
    if (line === '') return [];
    if (/^VERSION:/i.test(line)) keepsSpace = line.includes('2.1');
    const finished = parts.length ? [parts.join('')] : [];
    parts = [line];
    return finished;
  }

  for await (const chunk of chunks) {
    const lines = chunk.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    yield lines.flatMap(take);
  }
  yield [...take(partial), parts.join('')];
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
export function decodeValue({ raw, parameters }: Property, fileEncoding: string | null): string {
  const transfer = `${parameters.get('ENCODING')} ${parameters.get('TYPE')}`;
  const isQuoted = /QUOTED-PRINTABLE/i.test(transfer);
  const isBase64 = /^b |BASE64/i.test(transfer);
  const bytes = Buffer.from(
    isQuoted ? fromQuotedPrintable(raw) : raw,
    isBase64 ? 'base64' : 'latin1',
  );
  return decodeBytes(bytes, parameters.get('CHARSET')?.[0], isQuoted || isBase64, fileEncoding);
}

function fromQuotedPrintable(text: string): string {
  return text.replace(/=([0-9a-f]{2}|$)/gi, (_, hex) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : '',
  );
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

/** Splits at each `separator` that is not escaped, and unescapes the pieces. */
export function splitValue(text: string, separator: string, isVersion2: boolean): string[] {
  const pieces = [''];
  for (const [token] of text.matchAll(/\\.?|[;,]|[^\\;,]+/gs)) {
    if (token === separator) pieces.push('');
    // Version 2.1 has no \n, and a backslash before anything unexpected is just a backslash.
    else if (/^\\n$/i.test(token) && !isVersion2) pieces[pieces.length - 1] += '\n';
    else pieces[pieces.length - 1] += /^\\[\\;,:"]$/.test(token) ? token.slice(1) : token;
  }
  return pieces;
}

export function escapeValue(text: string): string {
  return text.replace(/[\\;,]/g, '\\$&').replaceAll('\n', '\\n');
}

/** At most 75 bytes a line, never inside a character. */
export function foldLine(line: string): string {
  let [folded, bytes] = ['', 0];
  for (const character of line) {
    const size = Buffer.byteLength(character);
    if (bytes + size > 75) [folded, bytes] = [`${folded}\r\n `, 1];
    [folded, bytes] = [folded + character, bytes + size];
  }
  return `${folded}\r\n`;
}
