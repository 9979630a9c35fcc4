import { compileFunction, runInThisContext } from 'node:vm';
import Handlebars from 'handlebars';
import type { Place } from '../source-error.ts';
import { SourceError } from '../source-error.ts';
import { NotCompiled } from './expressions.ts';
import { runtime } from './runtime.ts';
import { treeCode } from './statements.ts';
import { located, messageOf, type Tree } from './tree.ts';

export type Helpers = Record<string, (...args: never[]) => unknown>;
export type Render = (context: unknown, data: { root: unknown; inner: string[] }) => string;

/** A function that prints what Handlebars would, and whose errors name the file and the line. */
export function compile(tree: Tree, helpers: Helpers, file: string): Render {
  return toPlainFunction(tree, helpers, file) ?? leaveToHandlebars(tree, helpers, file);
}

/** Null for a tree with a block other than `if`, `unless`, `with` and `each`, or a rarer thing. */
export function toPlainFunction(tree: Tree, helpers: Helpers, file: string): Render | null {
  let body: string;
  try {
    body = treeCode(tree, {
      context: 'context',
      contexts: 'contexts',
      data: 'data',
      blockParams: new Map(),
      helpers: new Set(namesOf(helpers)),
      depth: 0,
    });
  } catch (error) {
    if (error instanceof NotCompiled) return null;
    throw error;
  }
  const code = `'use strict';
    return (context, data) => {
      const contexts = [context];
      let out = '', line, v;
      try { ${body} } catch (error) { throw fail(error, line); }
      return out;
    };`;
  const fail = (error: unknown, line: number) => failure(error, { file, line });
  const given = { ...runtime, helpers, fail };
  return compileFunction(code, Object.keys(given))(...Object.values(given));
}

export function namesOf(helpers: Helpers): string[] {
  return Object.keys({ ...Handlebars.helpers, ...helpers });
}

function leaveToHandlebars(tree: Tree, helpers: Helpers, file: string): Render {
  const handlebars = Handlebars.create();
  for (const [name, helper] of Object.entries(helpers)) {
    handlebars.registerHelper(name, function (this: unknown, ...args) {
      try {
        return Reflect.apply(helper, this, args);
      } catch (error) {
        throw failure(error, { file, line: args.at(-1).loc.start.line });
      }
    });
  }
  const knownHelpers = Object.fromEntries(namesOf(helpers).map((name) => [name, true]));
  let template: Handlebars.TemplateDelegate;
  try {
    // `Handlebars.compile` waits for the first use; this finds an unknown helper now.
    const options = { knownHelpers, knownHelpersOnly: true, ignoreStandalone: true };
    template = handlebars.template(runInThisContext(`(${handlebars.precompile(tree, options)})`));
  } catch (error) {
    throw located(error, file);
  }
  return (context, data) => {
    try {
      return template(context, { data });
    } catch (error) {
      throw error instanceof SourceError ? error : failure(error, { file });
    }
  };
}

function failure(error: unknown, place: Place): SourceError {
  if (!(error instanceof SourceError))
    return new SourceError(messageOf(error), place, { cause: error });
  error.places.push(place);
  return error;
}
