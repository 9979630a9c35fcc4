// What compiled templates call. Each function does what its counterpart in Handlebars does.
import Handlebars from 'handlebars';

type Data = Record<string, unknown>;
type Body = (item: unknown, key: unknown, data: Data) => string;

/** The context that helpers and blocks get in place of null. */
const NOTHING = Object.seal({});
const UNSAFE = /[&<>"'`=]/;
// The ampersand comes first, as the others' entities contain it.
const ENTITIES = [...'&<>"\'`='].map((char) => ({
  char,
  pattern: new RegExp(char, 'g'),
  entity: Handlebars.escapeExpression(char),
}));

// Handlebars calls a function for each character, which is several times slower on a text of quotes.
function escaped(value: string): string {
  if (typeof value !== 'string') return Handlebars.escapeExpression(value);
  if (!UNSAFE.test(value)) return value;
  return ENTITIES.reduce(
    (text, { char, pattern, entity }) =>
      text.includes(char) ? text.replace(pattern, entity) : text,
    value,
  );
}

/** Hides what `parent` only inherits, so that no template reaches a constructor. */
function own(parent: object, name: PropertyKey, value: unknown): unknown {
  if (value == null) return value;
  if (!Object.hasOwn(parent, name)) return undefined;
  const leadsBack = name === 'constructor' && value instanceof Function;
  return leadsBack && value.prototype === parent ? undefined : value;
}

const isEmptyList = (value: unknown): boolean => Array.isArray(value) && value.length === 0;

/** Null when there is nothing to go through, so that the `else` branch runs. */
function each(list: unknown, outer: Data, body: Body): string | null {
  if (!Array.isArray(list)) return eachOfOther(list, outer, body);
  if (list.length === 0) return null;
  const { root, inner } = outer;
  const data = { root, inner, _parent: outer, key: 0, index: 0, first: true, last: true };
  let out = '';
  for (let index = 0, { length } = list; index < length; index++) {
    if (!(index in list)) continue;
    data.key = data.index = index;
    data.first = index === 0;
    data.last = index === length - 1;
    out += body(list[index], index, data);
  }
  return out;
}

function eachOfOther(list: unknown, data: Data, body: Body): string | null {
  const { each } = Handlebars.helpers;
  if (!each || typeof list !== 'object') return null;
  const fn = (item: unknown, frame: { data: Data }) => body(item, frame.data.key, frame.data);
  return Reflect.apply(each, null, [list, { data, fn, inverse: () => null }]);
}

/** The contexts that `../` climbs. A block that keeps its context adds no step. */
function deeper(context: unknown, contexts: unknown[]): unknown[] {
  // biome-ignore lint/suspicious/noDoubleEquals: Handlebars compares them loosely
  const isSame = context == contexts[0] || (context === NOTHING && contexts[0] === null);
  return isSame ? contexts : [context, ...contexts];
}

export const runtime = {
  NOTHING,
  own,
  each,
  deeper,
  lookup: (parent: Data, name: string): unknown => parent && own(parent, name, parent[name]),
  called: (value: unknown, context: unknown): unknown =>
    typeof value === 'function' ? value.call(context) : value,
  passesIf: (value: unknown): boolean => Boolean(value) && !isEmptyList(value),
  passesWith: (value: unknown): boolean => value === 0 || (Boolean(value) && !isEmptyList(value)),
  escaped,
};
