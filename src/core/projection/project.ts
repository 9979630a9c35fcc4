import { Problem } from '../http/problem.ts';
import { parseProjection, type Selection } from './parse.ts';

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
