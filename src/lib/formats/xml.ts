import { MAX_RECORD_LENGTH, UnreadableFile } from './entry.ts';

/** Names are in lower case, and have no namespace. */
export type XmlEvent =
  | { kind: 'open'; name: string; attributes: Map<string, string> }
  /** `text` is what stands directly in the element. */
  | { kind: 'close'; name: string; attributes: Map<string, string>; text: string };

const MAX_DEPTH = 200;
const MAX_ATTRIBUTES = 100;

const localName = (name: string): string => name.slice(name.indexOf(':') + 1, 200).toLowerCase();

/** The events of each piece. A DTD is not read, so no entity of the file's own is expanded. */
export async function* xmlEvents(pieces: AsyncIterable<string>): AsyncGenerator<XmlEvent[]> {
  const { Parser } = await import('htmlparser2');
  const events: XmlEvent[] = [];
  const open: (XmlEvent & { kind: 'close' })[] = [];
  let sinceTag = 0;
  // An event waits for the next, since a piece may end among its attributes.
  let latest: XmlEvent | undefined;
  function atTag(event: XmlEvent | undefined): void {
    if (latest) events.push(latest);
    [latest, sinceTag] = [event, 0];
  }

  const parser = new Parser(
    {
      onopentagname(written) {
        const [name, attributes] = [localName(written), new Map<string, string>()];
        if (open.push({ kind: 'close', name, attributes, text: '' }) > MAX_DEPTH)
          throw new UnreadableFile('core.import.too_deep');
        atTag({ kind: 'open', name, attributes });
      },
      onattribute(name, value) {
        const attributes = open.at(-1)?.attributes;
        if (attributes && attributes.size < MAX_ATTRIBUTES && !name.startsWith('xmlns'))
          attributes.set(localName(name), value);
      },
      ontext(text) {
        const element = open.at(-1);
        if (element && element.text.length <= MAX_RECORD_LENGTH) element.text += text;
      },
      onclosetag() {
        atTag(open.pop());
      },
    },
    { xmlMode: true },
  );

  for await (const piece of pieces) {
    parser.write(piece);
    sinceTag += piece.length;
    if (sinceTag > MAX_RECORD_LENGTH) throw new UnreadableFile('core.import.value_too_long');
    yield events.splice(0);
  }
  if (open.length > 0) throw new UnreadableFile('core.import.cut_short');
  if (latest) yield [latest];
}
