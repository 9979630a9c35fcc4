import { BLANK_ROW, type HelperOptions, helpers } from '../../src/core/pages/helpers.ts';
import type { Model } from '../../src/core/pages/models.ts';
import type { TemplateOptions } from '../../src/core/pages/templates.ts';
import { is, isBare, type Path, type Tree } from '../../src/lib/handlebars/tree.ts';
import { suggestion, translationError } from './template-errors.ts';

/** What production would print as nothing, or as a bare key. */
export class TemplateError extends Error {}

// Their arguments are printed. The others test or pass on theirs, which may well be absent.
const PRINTING = new Set(['t', 'date', 'iso', 'encode', 'initial', 'hostOf', 'excerpt', 'concat']);

/** Makes an error of a printed name that its object lacks, and of an unknown text key. */
export const strictTemplates: TemplateOptions = {
  rewrite: (tree, known) => addChecks(tree, new Set(Object.keys(known)), []),
  helpers: {
    requireNames,
    t(key: string, options: HelperOptions): string {
      requireText(String(key), options.hash);
      return helpers.t(key, options);
    },
    choices(prefix: string, values: string, options: HelperOptions): Model[] {
      for (const value of values.split(' ')) requireText(prefix + value);
      return helpers.choices(prefix, values, options);
    },
  },
};

function requireText(key: string, values?: Model): void {
  const error = translationError(key, values);
  if (error) throw new TemplateError(error);
}

function requireNames(
  start: unknown,
  written: string,
  names: string,
  { data }: HelperOptions,
): void {
  const { root } = data;
  let object = start;
  for (const name of JSON.parse(names)) {
    if (object === null || object === undefined) return;
    if (!Object.hasOwn(object, name)) {
      // The request decides whether there is a form, and what it and the query hold.
      if (object === root && name === 'form') return;
      if (holds([root.form, root._r.query, BLANK_ROW], object)) return;
      const own = object instanceof Object ? Object.keys(object) : [];
      const hint = suggestion(name, own) || (own.length ? ` It has: ${own.join(', ')}.` : '');
      throw new TemplateError(`{{${written}}}: its object has no "${name}".${hint}`);
    }
    object = Reflect.get(Object(object), name);
  }
}

function holds(value: unknown, wanted: unknown, seen = new Set<unknown>()): boolean {
  if (typeof value !== 'object' || value === null || seen.has(value)) return false;
  seen.add(value);
  return value === wanted || Object.values(value).some((each) => holds(each, wanted, seen));
}

/** Puts a `{{requireNames …}}`, which prints nothing, before each `{{…}}` for each path that it prints. */
function addChecks(tree: Tree | undefined, helperNames: Set<string>, outerParams: string[]): void {
  if (!tree) return;
  const blockParams = [...outerParams, ...(tree.blockParams ?? [])];
  const isParam = (path: Path) => isBare(path) && blockParams.includes(path.parts[0] ?? '');

  function printedBy(node: hbs.AST.Node): Path[] {
    if (is(node, 'PathExpression')) return [node];
    if (!is(node, 'MustacheStatement') && !is(node, 'SubExpression')) return [];
    const { path, params, hash } = node;
    if (!is(path, 'PathExpression')) return [];
    if (isParam(path) || !helperNames.has(path.original))
      return params.length || hash ? [] : [path];
    const values = path.original === 't' ? (hash?.pairs.map(({ value }) => value) ?? []) : [];
    return PRINTING.has(path.original) ? [...params, ...values].flatMap(printedBy) : [];
  }

  tree.body = tree.body.flatMap((node) => {
    if (is(node, 'BlockStatement')) {
      for (const branch of [node.program, node.inverse])
        addChecks(branch, helperNames, blockParams);
    }
    return [
      ...printedBy(node).map((path) => checkOf(path, path.data || isParam(path) ? 1 : 0)),
      node,
    ];
  });
}

/** The first `given` parts of the path are no names of an object, as in `@root` or a block parameter. */
function checkOf(path: Path, given: number): hbs.AST.Statement {
  const { loc, original, parts } = path;
  const text = (value: string) => ({ type: 'StringLiteral', value, original: value, loc });
  const check = {
    type: 'MustacheStatement',
    path: { ...path, original: 'requireNames', parts: ['requireNames'], data: false, depth: 0 },
    params: [
      { ...path, parts: parts.slice(0, given) },
      text(original),
      text(JSON.stringify(parts.slice(given))),
    ],
    escaped: true,
    strip: { open: false, close: false },
    loc,
  };
  return check;
}
