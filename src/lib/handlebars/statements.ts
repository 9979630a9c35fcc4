import { callCode, NotCompiled, quoted, type Scope, valueCode } from './expressions.ts';
import { is, isBare, nodesOf, type Tree } from './tree.ts';

type Block = hbs.AST.BlockStatement;

/** Statements that add a tree's text to `out`, and keep `line` at the line that is being printed. */
export function treeCode(tree: Tree, scope: Scope): string {
  // Handlebars joins with `+`, so `{{{one}}}{{{two}}}` is 3.
  const [first, second] = printedOf(tree);
  if (mayBeNumber(first) && mayBeNumber(second)) throw new NotCompiled();
  return printedOf(tree)
    .map((node) => statementCode(node, scope))
    .join('\n');
}

function statementCode(node: hbs.AST.Statement, scope: Scope): string {
  if (is(node, 'ContentStatement')) return `out += ${quoted(node.value)};`;
  const line = `line = ${node.loc.start.line};`;
  if (is(node, 'BlockStatement')) return `${line} ${blockCode(node, scope)}`;
  if (!is(node, 'MustacheStatement')) throw new NotCompiled();
  const value = callCode(node, scope);
  return `${line} out += ${node.escaped ? `escaped(${value})` : `${value} ?? ''`};`;
}

function blockCode({ path, params, hash, program, inverse }: Block, scope: Scope): string {
  const [param, ...more] = params;
  const name = is(path, 'PathExpression') && isBare(path) ? path.original : '';
  if (!param || more.length || hash || inverse?.blockParams || scope.blockParams.has(name)) {
    throw new NotCompiled();
  }
  const same = `${scope.context} ?? NOTHING`;
  const value = `called(${valueCode(param, scope)}, ${same})`;
  const [item, key, data] = [`item${scope.depth}`, `key${scope.depth}`, `data${scope.depth}`];
  const otherwise = branchCode(inverse, scope, same);

  if (/^(if|unless)$/.test(name) && !program?.blockParams) {
    const test = `${name === 'if' ? '' : '!'}passesIf(${value})`;
    return `if (${test}) ${branchCode(program, scope, same)} else ${otherwise}`;
  }
  if (name === 'with') {
    const body = branchCode(program, scope, item, [item]);
    return `{ const ${item} = ${value}; if (passesWith(${item})) ${body} else ${otherwise} }`;
  }
  if (name === 'each') {
    const body = branchCode(program, { ...scope, data }, item, [item, key]);
    const each = `(${[item, key, data]}) => { let out = '', v; ${body} return out; }`;
    return `v = each(${value}, ${scope.data}, ${each}); if (v !== null) out += v; else ${otherwise}`;
  }
  throw new NotCompiled();
}

function branchCode(
  tree: Tree | undefined,
  outer: Scope,
  context: string,
  given: string[] = [],
): string {
  if (!tree) return '{}';
  const depth = outer.depth + 1;
  const named = (tree.blockParams ?? []).map((name, n): [string, string] => [
    name,
    given[n] ?? 'void 0',
  ]);
  const scope = {
    ...outer,
    depth,
    context: `context${depth}`,
    contexts: `contexts${depth}`,
    blockParams: new Map([...outer.blockParams, ...named.reverse()]),
  };
  const climbs = nodesOf(tree).some((node) => is(node, 'PathExpression') && node.depth > 0);
  return `{
    const ${scope.context} = ${context};
    ${climbs ? `const ${scope.contexts} = deeper(${scope.context}, ${outer.contexts});` : ''}
    ${treeCode(tree, scope)}
  }`;
}

function printedOf(tree: Tree | undefined): hbs.AST.Statement[] {
  return (tree?.body ?? []).filter((node) =>
    is(node, 'ContentStatement') ? node.value : !is(node, 'CommentStatement'),
  );
}

function mayBeNumber(node: hbs.AST.Statement | undefined): boolean {
  if (is(node, 'MustacheStatement')) return !node.escaped;
  if (!is(node, 'BlockStatement')) return false;
  return [node.program, node.inverse].some((branch) => mayBeNumber(printedOf(branch)[0]));
}
