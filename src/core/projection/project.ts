import { Problem } from '../http/problem.ts';

/** With `all`, the whole value. Otherwise only `fields`, each cut down in its turn. */
export interface Selection {
  all: boolean;
  fields: Map<string, Selection>;
}

const MAX_LENGTH = 2000;
const MAX_DEPTH = 32;
const NAME = /^[\p{L}\p{N}_$]/u;

const nothing = (): Selection => ({ all: false, fields: new Map() });

/**
 * Reads `id, emails.value`, `(id, emails(value))` and the like.
 *
 *     text = list | "(" list ")"
 *     list = item { "," item }
 *     item = "*" | name [ "." item | "(" list ")" ]
 */
export function parseProjection(text: string): Selection {
  if (text.length > MAX_LENGTH)
    throw new Problem(400, 'core.projection_too_long', { values: { limit: MAX_LENGTH } });
  const tokens = [...text.matchAll(/[\p{L}\p{N}_$][\p{L}\p{N}_$-]*|\S/gu)];
  let next = 0;

  function fail(key = 'core.malformed_projection'): never {
    const position = (tokens[next]?.index ?? text.length) + 1;
    throw new Problem(400, key, { values: { position, limit: MAX_DEPTH } });
  }

  function accept(token: string): boolean {
    const found = tokens[next]?.[0] === token;
    if (found) next++;
    return found;
  }

  function list(into: Selection, depth: number, inBrackets: boolean): void {
    do item(into, depth);
    while (accept(','));
    if (inBrackets && !accept(')')) fail();
  }

  function item(into: Selection, depth: number): void {
    if (depth > MAX_DEPTH) fail('core.projection_too_deep');
    if (accept('*')) {
      into.all = true;
      return;
    }
    const name = tokens[next]?.[0] ?? '';
    if (!NAME.test(name)) fail();
    next++;
    const field = into.fields.get(name) ?? nothing();
    into.fields.set(name, field);
    if (accept('.')) item(field, depth + 1);
    else if (accept('(')) list(field, depth + 1, true);
    else field.all = true;
  }

  const selection = nothing();
  list(selection, 1, accept('('));
  if (next < tokens.length) fail();
  return selection;
}

/**
 * The part of `value` that `projection` selects; arrays are projected item by item. A field that
 * the value lacks is left out, or with `strict` is an error.
 */
export function project(value: unknown, projection: string, { strict = false } = {}): unknown {
  return select(value, parseProjection(projection), strict);
}

export function select(value: unknown, selection: Selection, strict = false, path = ''): unknown {
  if (value === null || value === undefined || (selection.all && !strict)) return value;
  if (Array.isArray(value)) return value.map((item) => select(item, selection, strict, path));

  const own = new Map(typeof value === 'object' ? Object.entries(value) : []);
  const picked = [...selection.fields].flatMap(([name, inner]) => {
    if (strict && !own.has(name)) throw unknownField(path + name);
    const part = select(own.get(name), inner, strict, `${path}${name}.`);
    return part === undefined ? [] : [[name, part]];
  });
  if (selection.all) return value;
  return typeof value === 'object' && !(value instanceof Date)
    ? Object.fromEntries(picked)
    : undefined;
}

export function unknownField(name: string): Problem {
  return new Problem(400, 'core.unknown_field', { values: { name } });
}
