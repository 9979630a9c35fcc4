import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../src/core/errors.ts';
import {
  loadTemplates,
  type TemplateOptions,
  templateName,
} from '../../src/core/pages/templates.ts';
import { compile, namesOf } from '../../src/lib/handlebars/index.ts';
import { type Call, is, nodesOf, parse, type Tree } from '../../src/lib/handlebars/tree.ts';
import { includeError, suggestion, translationError } from './template-errors.ts';

type Use = { helper: string; value: hbs.AST.Expression; counted: boolean };

/** All that can be told from the views' text alone, each as `views/x.hbs:LINE: what is wrong`. */
export function viewFaults(folder: string, options: TemplateOptions = {}): string[] {
  const { names, helpers } = loadTemplates(folder, { ...options, lazy: true });
  const defaults = [...(options.defaultFolders ?? [])].flatMap(([own, other]) =>
    names.flatMap((name) => (name.startsWith(`${other}/`) ? own + name.slice(other.length) : [])),
  );
  const helperNames = namesOf(helpers);
  const faults: string[] = [];
  const trees = new Map<string, Tree>();
  for (const name of names) {
    try {
      trees.set(
        name,
        parse(readFileSync(join(folder, `${name}.hbs`), 'utf8'), `views/${name}.hbs`),
      );
    } catch (error) {
      faults.push(messageOf(error));
    }
  }

  /** The values that a call hands to `t` or `includeTemplate`, itself or through a part's argument. */
  function usesBy(node: hbs.AST.Node, way: Tree[]): Use[] {
    if (!isCall(node)) return [];
    const [helper, [value], pairs] = [nameOf(node), node.params, node.hash?.pairs ?? []];
    if (!value || !/^(t|includeTemplate)$/.test(helper)) return [];
    const own = { helper, value, counted: pairs.some(({ key }) => key === 'count') };
    const part =
      helper !== 't' && is(value, 'StringLiteral') && trees.get(templateName(value.value));
    if (!part || way.includes(part)) return [own];
    const passed = [...inOwnContext(part)]
      .flatMap((inner) => usesBy(inner, [...way, part]))
      .flatMap((use) => {
        if (!is(use.value, 'PathExpression')) return [];
        const { original } = use.value;
        const given = pairs.length ? pairs.find(({ key }) => key === original)?.value : use.value;
        return given ? { ...use, value: given } : [];
      });
    return [own, ...passed];
  }

  function errorsOf(node: hbs.AST.Node, tree: Tree): (string | null)[] {
    if (node.type === 'PartialStatement') return [partialError(node, tree)];
    if (!isCall(node) && !is(node, 'BlockStatement')) return [];
    const [name, [first, second]] = [nameOf(node), node.params];
    if ((first || node.hash || is(node, 'SubExpression')) && !helperNames.includes(name)) {
      return [`There is no helper "${name}".${suggestion(name, helperNames)}`];
    }
    if (name === 'choices' && is(first, 'StringLiteral') && is(second, 'StringLiteral')) {
      return second.value.split(' ').map((choice) => translationError(first.value + choice));
    }
    return usesBy(node, []).map(({ helper, value, counted }) => {
      if (!is(value, 'StringLiteral') || !value.value) return null;
      if (helper === 't') return translationError(value.value, counted ? { count: 2 } : {});
      return includeError(templateName(value.value), [...names, ...defaults]);
    });
  }

  for (const [name, tree] of trees) {
    const file = `views/${name}.hbs`;
    const found = [...nodesOf(tree)].flatMap((node) =>
      errorsOf(node, tree).flatMap((error) =>
        error ? `${file}:${node.loc.start.line}: ${error}` : [],
      ),
    );
    faults.push(...new Set(found));
    try {
      if (found.length === 0) compile(tree, helpers, file);
    } catch (error) {
      faults.push(messageOf(error));
    }
  }
  return faults;
}

/** The app registers no partials, so only one that the view itself defines can be found. */
function partialError(node: object, tree: Tree): string | null {
  const name = writtenAs(Reflect.get(node, 'name'));
  const defined = nodesOf(tree)
    .filter(({ type }) => type === 'DecoratorBlock')
    .some((inline) => writtenAs(Reflect.get(inline, 'params')[0]) === name);
  if (defined || name === '@partial-block') return null;
  return `There is no partial "${name}". To use a view, write {{includeTemplate "${name}"}}.`;
}

/** The nodes outside `each` and `with`, where a bare name is one of the part's arguments. */
function inOwnContext(tree: Tree): Set<hbs.AST.Node> {
  const inner = nodesOf(tree).flatMap((node) =>
    is(node, 'BlockStatement') && /^(each|with)$/.test(nameOf(node))
      ? nodesOf(node.program ?? {})
      : [],
  );
  return new Set(nodesOf(tree)).difference(new Set(inner));
}

const isCall = (node: hbs.AST.Node): node is Call =>
  is(node, 'MustacheStatement') || is(node, 'SubExpression');
const nameOf = ({ path }: { path: object }): string => writtenAs(path);
const writtenAs = (node: object): string => ('original' in node ? String(node.original) : '');
