import { decodeHTMLAttribute } from 'entities';
import { Tokenizer } from 'htmlparser2';

export interface HtmlTag {
  /** In lower case: `a`, or `/a` for a closing tag. The end of the file is `/html`. */
  name: string;
  attributes: Map<string, string>;
  /** The tag itself, and the text since the tag before, both as written. */
  source: string;
  textBefore: string;
}

/**
 * The tags of a file, with no tree: bookmark files close few of them, and a tree of that depth
 * takes quadratic time.
 */
export async function* htmlTags(chunks: AsyncIterable<string>): AsyncGenerator<HtmlTag[]> {
  let found: HtmlTag[] = [];
  // The text from `offset` on, which is the end of the last tag. Positions count from the start.
  let [rest, offset] = ['', 0];
  let [tagStart, name] = [0, ''];
  let attributes = new Map<string, string>();
  let [attribute, valueStart, valueEnd] = ['', -1, -1];
  const slice = (start: number, end?: number) => rest.slice(start - offset, end && end - offset);

  function finishTag(end: number): void {
    // A "<" in a note that was not escaped opens a tag, which would swallow the next <DT>.
    if (name !== 'dt' && slice(end - 4, end).toLowerCase() === '<dt>')
      [name, tagStart] = ['dt', end - 4];
    found.push({
      name,
      attributes,
      source: slice(tagStart, end),
      textBefore: slice(offset, tagStart),
    });
    [rest, offset, attributes] = [slice(end), end, new Map()];
  }

  const ignore = () => {};
  const tokenizer = new Tokenizer(
    { decodeEntities: false },
    {
      onopentagname(start, end) {
        [tagStart, name] = [start - 1, slice(start, end).toLowerCase()];
      },
      onattribname(start, end) {
        [attribute, valueStart, valueEnd] = [slice(start, end).toLowerCase(), -1, -1];
      },
      onattribdata(start, end) {
        [valueStart, valueEnd] = [valueStart < 0 ? start : valueStart, end];
      },
      onattribend() {
        attributes.set(
          attribute,
          valueStart < 0 ? '' : decodeHTMLAttribute(slice(valueStart, valueEnd)),
        );
      },
      onopentagend: (end) => finishTag(end + 1),
      onselfclosingtag: (end) => finishTag(end + 1),
      onclosetag(start, end) {
        [tagStart, name] = [Math.max(start - 2, offset), `/${slice(start, end).toLowerCase()}`];
        finishTag(end + 1);
      },
      // Otherwise a <script> or <textarea> in a note would swallow the rest of the file.
      isInForeignContext: () => true,
      onattribentity: ignore,
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onprocessinginstruction: ignore,
      ontext: ignore,
      ontextentity: ignore,
    },
  );

  for await (const chunk of chunks) {
    rest += chunk;
    tokenizer.write(chunk);
    yield found;
    found = [];
  }
  yield [{ name: '/html', attributes: new Map(), source: '', textBefore: rest }];
}
