// Random templates and contexts, for comparing the compiler with Handlebars.
import * as fc from 'fast-check';
import Handlebars from 'handlebars';
import { nodesOf } from '../../src/lib/handlebars/tree.ts';

const pick = fc.constantFrom;
const joined = (...parts) => fc.tuple(...parts).map((each) => each.join(''));
const weighted = (...pairs) =>
  fc.oneof(...pairs.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const text = (literal) => fc.constant(literal);
const describe = (value) =>
  value instanceof Object ? `(${Object.keys(value)})` : `${typeof value} ${value}`;

/** Helpers that show all that they are given. */
export const probes = {
  show(...args) {
    const { hash, data } = args.pop();
    return `<${[this, ...args, ...Object.entries(hash).flat(), data.index].map(describe)}>`;
  },
  same: (...args) => args.slice(0, -1)[0],
  safe: (...args) => new Handlebars.SafeString(`<i>${args.length}</i>`),
  twice(...args) {
    const { fn } = args.at(-1);
    return fn ? fn(this) + fn(args[0]) : '';
  },
};

class Heir {
  a = 'own';
  get b() {
    return 'inherited';
  }
}

const leaf = pick(
  ...[
    null,
    undefined,
    true,
    false,
    0,
    -0,
    1,
    2.5,
    Number.NaN,
    7n,
    '',
    '0',
    '1',
    'a',
    `<&>"'\`=`,
    'ố\u2028',
  ],
  ...[[], {}, new Date(0), new Heir(), Object.assign(new Array(3), { 1: 'sparse' }), new Array(2)],
  ...[
    new Set(),
    new Set(['x', 0]),
    new Map([['a', 1]]),
    { toHTML: '<no>' },
    new Handlebars.SafeString('<b>'),
  ],
  () => ['<called>'],
  () => () => 'called twice',
  function context() {
    return this;
  },
);
const recordOf = (value) =>
  fc.record(
    { a: value, b: value, c: value, show: value },
    { requiredKeys: ['a'], noNullPrototype: true },
  );
const nested = (value) => fc.oneof(leaf, fc.array(value, { maxLength: 3 }), recordOf(value));
export const anyContext = weighted([9, recordOf(nested(nested(leaf)))], [1, leaf]);

const name = weighted(
  [8, pick('a', 'b', 'c')],
  [3, pick('x', 'y')],
  [1, pick('length', 'constructor', '__proto__', 'toString', '[0]', '[a b]', '["]', 'show')],
);
const path = weighted(
  [8, name],
  [
    5,
    joined(
      pick('', 'this.', './', '../', '../../', '@root.'),
      name,
      weighted([1, text('')], [1, joined(text('.'), name)]),
    ),
  ],
  [
    3,
    pick(
      'this',
      '.',
      '..',
      '../this',
      '@root',
      '@index',
      '@key',
      '@first',
      '@last',
      '@../index',
      '@../../key',
      '@x',
      '@index.a',
    ),
  ],
);
const literal = pick(
  '"a"',
  `'"\\\\'`,
  '""',
  '0',
  '-1.5',
  '1',
  'true',
  'false',
  'null',
  'undefined',
);
const callWith = (value) =>
  weighted(
    [
      3,
      joined(
        pick('show', 'show', 'same', 'safe'),
        fc.array(joined(text(' '), value), { maxLength: 2 }).map((each) => each.join('')),
        fc
          .array(joined(pick(' k=', ' j=', ' [1]='), value), { maxLength: 3 })
          .map((each) => each.join('')),
      ),
    ],
    [1, joined(text('lookup '), value, text(' '), value)],
  );
const simple = weighted([5, path], [1, literal]);
const value = weighted([5, simple], [1, joined(text('('), callWith(simple), text(')'))]);
const tag = (...inside) =>
  joined(pick('{{', '{{', '{{', '{{~'), ...inside, pick('}}', '}}', '}}', '~}}'));
const content = pick(
  'x',
  ' ',
  '\n',
  '\n  ',
  '\t\n',
  '\r\n',
  '<p a="b">',
  `\\ \` \${a} '`,
  '\\{{a}} ',
  '\u2028',
  '{{! note }}',
  '{{!-- }} --}}',
);

function blockOf(body) {
  const opening = (kind) =>
    joined(
      text(`${kind} `),
      value,
      /each|with/.test(kind)
        ? pick('', '', ' as |x|', ' as |x y|', ' as |a show|', ' as |y y|')
        : text(''),
    );
  const kind = pick('if', 'unless', 'each', 'each', 'with');
  const chained = joined(tag(text('else '), kind.chain(opening)), body);
  const rest = weighted(
    [3, text('')],
    [2, joined(tag(pick('else', '^')), body)],
    [1, chained],
    [1, joined(chained, tag(text('else')), body)],
  );
  const block = (sign, open, close, after) =>
    joined(tag(text(sign), open), body, after, tag(text(`/${close}`)));
  return weighted(
    [30, kind.chain((each) => block('#', opening(each), each, rest))],
    [1, kind.chain((each) => block('^', opening(each), each, text('')))],
    [
      1,
      pick(['a', 'a'], ['twice a', 'twice'], ['if a includeZero=true', 'if']).chain(
        ([open, close]) => block('#', text(open), close, rest),
      ),
    ],
  );
}

function bodyOf(depth) {
  const statement = weighted(
    [20, content],
    [20, tag(path)],
    [8, tag(callWith(value))],
    [3, joined(text('{{{'), fc.oneof(path, callWith(value)), text('}}} '))],
    [1, tag(text('&'), path)],
    ...(depth ? [[25, blockOf(bodyOf(depth - 1))]] : []),
  );
  return fc.array(statement, { minLength: 1, maxLength: 4 }).map((each) => each.join(''));
}

export const anyTemplate = bodyOf(3);

/** Models that have, at any depth, the names that a view uses. */
export function modelFor(tree) {
  const names = [...new Set(nodesOf(tree).flatMap((node) => node.parts ?? []))];
  const scalar = pick(
    null,
    false,
    true,
    0,
    '',
    '<a href="x">',
    'core.save',
    'https://example.com/?a=b',
    '2024-02-29',
  );
  const level = (value) =>
    fc.record(Object.fromEntries(names.map((each) => [each, value])), { noNullPrototype: true });
  const _r = fc.record({
    language: pick('en', 'vi'),
    path: pick('/', '/a b'),
    user: pick(null, { name: '<An>', roles: ['admin'] }),
    query: pick({}, { q: '"', tag: ['a', 'b'], cursor: 'c' }),
  });
  return fc
    .tuple(
      fc.array(level(scalar), { minLength: 2, maxLength: 2 }),
      fc.array(fc.nat(5), { minLength: 97, maxLength: 97 }),
      _r,
    )
    .map(([rows, dice, _r]) => {
      let thrown = 0;
      const deepen = (row, inner) =>
        Object.fromEntries(
          Object.entries(row).map(([key, each]) => [
            key,
            [inner[0], inner[1], inner, inner, []][dice[thrown++ % dice.length]] ?? each,
          ]),
        );
      return {
        ...deepen(
          rows[0],
          rows.map((row) => deepen(row, rows)),
        ),
        _r,
      };
    });
}
