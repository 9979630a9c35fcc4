import { type Call, is, isBare, type Path } from './tree.ts';

/** The names that the code around an expression has declared. */
export interface Scope {
  context: string;
  /** The list that `../` climbs. */
  contexts: string;
  /** What `@` reads. */
  data: string;
  blockParams: Map<string, string>;
  helpers: Set<string>;
  depth: number;
}

/** Thrown for what is left to Handlebars itself. */
export class NotCompiled extends Error {}

export const quoted = (text: string): string => JSON.stringify(text);

/** The value of `{{…}}` or `(…)`: a helper's result, or what a path leads to. */
export function callCode(node: Call, scope: Scope): string {
  const { path, params, hash } = node;
  if (!is(path, 'PathExpression')) throw new NotCompiled();
  const [name = ''] = path.parts;
  const isName = isBare(path) && path.parts.length === 1;
  const isCall = is(node, 'SubExpression') || params.length > 0 || hash;
  const isHelper = isName
    ? !scope.blockParams.has(name) && (isCall || scope.helpers.has(name))
    : isCall;
  if (!isHelper) return `called(${pathCode(path, scope)}, ${scope.context})`;

  const args = params.map((param) => valueCode(param, scope));
  if (name === 'lookup' && args.length === 2 && !hash) return `lookup(${args})`;
  if (!scope.helpers.has(name) || BUILT_IN.test(name)) throw new NotCompiled();
  const options = `{ hash: ${hashCode(hash, scope)}, data: ${scope.data} }`;
  return `helpers[${quoted(name)}].call(${[`${scope.context} ?? NOTHING`, ...args, options]})`;
}

const BUILT_IN = /^(if|unless|each|with|lookup|log|(helper|blockHelper)Missing)$/;

export function valueCode(node: hbs.AST.Expression, scope: Scope): string {
  if (is(node, 'PathExpression')) return pathCode(node, scope);
  if (is(node, 'SubExpression')) return callCode(node, scope);
  if (is(node, 'StringLiteral')) return quoted(node.value);
  if (is(node, 'NumberLiteral') || is(node, 'BooleanLiteral')) return String(node.value);
  if (is(node, 'NullLiteral')) return 'null';
  if (is(node, 'UndefinedLiteral')) return 'undefined';
  throw new NotCompiled();
}

// Handlebars fills a hash from its last pair to its first, which shows in `withQuery`.
function hashCode(hash: hbs.AST.Hash | undefined, scope: Scope): string {
  const pairs = hash?.pairs.toReversed() ?? [];
  if (pairs.some(({ key }) => key === '__proto__')) throw new NotCompiled();
  const values = new Map(pairs.map(({ key, value }) => [key, valueCode(value, scope)]));
  const given = [...values].filter(([, value]) => value !== 'undefined');
  return `{ ${given.map(([key, value]) => `${quoted(key)}: ${value}`)} }`;
}

function pathCode(path: Path, scope: Scope): string {
  const [first, ...rest] = path.parts;
  const context = path.depth ? `${scope.contexts}[${path.depth}]` : scope.context;
  if (!first) return context;
  const blockParam = isBare(path) && scope.blockParams.get(first);
  if (blockParam) return rest.reduce(stepUnless('v == null'), blockParam);
  if (!path.data) return path.parts.reduce(stepUnless('v == null'), context);
  return path.parts.reduce(stepUnless('!v'), scope.data + '?._parent'.repeat(path.depth));
}

// Each read is written out where it is used, so that V8 learns the one shape that it meets there.
function stepUnless(stop: string): (parent: string, name: string) => string {
  return (parent, name) =>
    `(v = ${parent}, ${stop} ? v : own(v, ${quoted(name)}, v[${quoted(name)}]))`;
}
