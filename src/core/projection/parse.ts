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
