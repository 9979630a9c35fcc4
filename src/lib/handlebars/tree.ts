import Handlebars from 'handlebars';
import { SourceError } from '../source-error.ts';

export type Tree = hbs.AST.Program;
export type Path = hbs.AST.PathExpression;
export type Call = hbs.AST.MustacheStatement | hbs.AST.SubExpression;

type Node =
  | Path
  | Call
  | hbs.AST.BlockStatement
  | hbs.AST.ContentStatement
  | hbs.AST.CommentStatement
  | hbs.AST.StringLiteral
  | hbs.AST.NumberLiteral
  | hbs.AST.BooleanLiteral
  | hbs.AST.NullLiteral
  | hbs.AST.UndefinedLiteral;

export function is<Type extends Node['type']>(
  node: hbs.AST.Node | undefined,
  type: Type,
): node is Extract<Node, { type: Type }> {
  return node?.type === type;
}

/** Handlebars' own tree, with `~` and lines that hold only a block already trimmed. */
export function parse(source: string, file: string): Tree {
  try {
    // Indentation would be a third of a list's bytes. To keep some, as in <pre>, print it from the model.
    return Handlebars.parse(source.replace(/^ +/gm, ''));
  } catch (error) {
    throw (
      (/got 'EOF'$/.test(messageOf(error)) && unclosedBlock(source, file)) || located(error, file)
    );
  }
}

// Handlebars notices one only at the end of the file, and gives that line.
function unclosedBlock(source: string, file: string): SourceError | undefined {
  const open: RegExpExecArray[] = [];
  for (const tag of source.matchAll(/\{\{!--.*?--\}\}|\{\{~?([#/])\s*([^\s~}]+)/gs)) {
    if (tag[1] === '#') open.push(tag);
    if (tag[1] === '/') open.pop();
  }
  const last = open.at(-1);
  if (!last) return undefined;
  const line = source.slice(0, last.index).split('\n').length;
  return new SourceError(`Parse error: {{#${last[2]}}} is never closed.`, { file, line });
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

/** An error of Handlebars, which gives its line in one of two ways. */
export function located(error: unknown, file: string): SourceError {
  const message = messageOf(error);
  const [, parsing, compiling] = /^\w+ error on line (\d+)| - (\d+):\d+$/.exec(message) ?? [];
  const line = Number(parsing ?? compiling) || undefined;
  return new SourceError(message.replace(/ on line \d+| - \d+:\d+$/, ''), { file, line });
}

/** Whether a path begins with a bare name, which may be a helper's or a block parameter's. */
export function isBare({ original, depth }: Path): boolean {
  return !depth && !/^\.|this\b/.test(original);
}

/** Every node of a tree, in the order of the file. */
export function* nodesOf(node: object): Generator<hbs.AST.Node> {
  if (isNode(node)) yield node;
  for (const [name, child] of Object.entries(node)) {
    if (name !== 'loc' && child instanceof Object) yield* nodesOf(child);
  }
}

function isNode(value: object): value is hbs.AST.Node {
  return 'type' in value;
}
