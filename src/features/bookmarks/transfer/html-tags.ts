import { Tokenizer } from 'htmlparser2';
import { pacer } from '../../../lib/formats/index.ts';
import { LongText } from './long-text.ts';

export interface HtmlTag {
  /** In lower case: `a`, or `/a` for a closing tag. Empty for the text at the end of an entry. */
  name: string;
  /** Their entities are not decoded. */
  attributes: Map<string, string>;
  /** The tag itself, and the text since the tag before, both as written. */
  source: string;
  textBefore: string;
}

const ENTRY_START = /(?=<dt>\s{0,20}<(?:a|h3)\b|<li>\s{0,20}<a\b)/i;
const LONGEST_START = 32;
const LONGEST_NAME = 100;
const MAX_ATTRIBUTES = 100;

/**
 * The tags of a file, with no tree: bookmark files close few of them, and a tree of that depth takes
 * quadratic time. Each entry is read by itself, so a stray `<` or `<!--` in a note cannot swallow the
 * next. The last tag is always `/html`.
 */
export async function* htmlTags(chunks: AsyncIterable<string>): AsyncGenerator<HtmlTag[]> {
  let [entry, undecided] = [new LongText(), ''];
  for await (const chunk of chunks) {
    const pieces = (undecided + chunk).split(ENTRY_START);
    const last = pieces.pop() ?? '';
    for (const piece of pieces) {
      yield* tagsOf(entry.add(piece));
      entry = new LongText();
    }
    entry.add(last.slice(0, -LONGEST_START));
    undecided = last.slice(-LONGEST_START);
  }
  yield* tagsOf(entry.add(undecided));
  yield [{ name: '/html', attributes: new Map(), source: '', textBefore: '' }];
}

async function* tagsOf(html: LongText): AsyncGenerator<HtmlTag[]> {
  const found: HtmlTag[] = [];
  let [done, tagStart, name] = [0, 0, ''];
  let [attributes, attribute] = [new Map<string, string>(), ''];
  let [valueStart, valueEnd] = [0, 0];

  const nameAt = (start: number, end: number) =>
    html.slice(start, Math.min(end, start + LONGEST_NAME)).toLowerCase();

  function finishTag(end: number): void {
    found.push({
      name,
      attributes,
      source: html.slice(tagStart, end),
      textBefore: html.slice(done, tagStart),
    });
    [done, attributes] = [end, new Map()];
  }

  const pace = pacer();
  const ignore = () => {};
  const tokenizer = new Tokenizer(
    { decodeEntities: false },
    {
      onopentagname(start, end) {
        [tagStart, name] = [start - 1, nameAt(start, end)];
      },
      onattribname(start, end) {
        [attribute, valueStart, valueEnd] = [nameAt(start, end), 0, 0];
      },
      onattribdata(start, end) {
        [valueStart, valueEnd] = [valueStart || start, end];
      },
      onattribend() {
        if (attributes.size < MAX_ATTRIBUTES)
          attributes.set(attribute, html.slice(valueStart, valueEnd));
      },
      onopentagend: (end) => finishTag(end + 1),
      onselfclosingtag: (end) => finishTag(end + 1),
      onclosetag(start, end) {
        [tagStart, name] = [Math.max(start - 2, done), `/${nameAt(start, end)}`];
        finishTag(end + 1);
      },
      // Otherwise a <script> or <textarea> in a note would hide the tags after it.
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

  const [first = '', ...further] = html.pieces;
  tokenizer.write(first);
  for (const piece of further) {
    yield found.splice(0);
    await pace();
    tokenizer.write(piece);
  }
  yield [...found, { name: '', attributes: new Map(), source: '', textBefore: html.slice(done) }];
}
