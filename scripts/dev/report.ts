import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { messageOf, StartError } from '../../src/core/errors.ts';
import { filesIn, projectPath } from '../../src/core/project.ts';
import type { Place } from '../../src/lib/source-error.ts';
import { SourceError } from '../../src/lib/source-error.ts';

/** An error as plain data, so that it can pass from the app's process to the one that watches it. */
export interface Report {
  message: string;
  places: Place[];
  sql?: string;
  stack?: string;
}

/** A statement that failed, and the stack of the code that sent it. */
export interface FailedQuery {
  sql: string;
  stack: string;
}

const ROOT = `${projectPath()}/`;
const NOT_THE_CAUSE = /^(node_modules|scripts\/dev|src\/generated)\//;
const PLUMBING = /^src\/(core\/|server\.ts|app\.ts)/;

export function reportOf(error: unknown, query?: FailedQuery): Report {
  const message = withShortPaths(stripVTControlCharacters(messageOf(error)).trim());
  if (error instanceof SourceError) {
    const { places, cause } = error;
    return { message, places, stack: cause instanceof TypeError ? stackOf(cause) : undefined };
  }
  if (error instanceof StartError) return { message, places: placesNamedIn(message) };

  const stack = stackOf(error);
  const frames = framesOf(`${stack}\n${withShortPaths(query?.stack ?? '')}`);
  const own = frames.find(({ file }) => !PLUMBING.test(file));
  // Core sends every statement, so for SQL only the caller is of interest.
  const places = new Set([own ?? frames[0], query ? undefined : frames[0]]);
  return {
    message,
    places: [...places].filter((each) => each !== undefined),
    sql: query?.sql,
    stack,
  };
}

export function stackOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const own = withShortPaths(stripVTControlCharacters(error.stack ?? error.message));
  return error.cause instanceof Error ? `${own}\nCaused by ${stackOf(error.cause)}` : own;
}

export function withShortPaths(text: string): string {
  return text.replaceAll(pathToFileURL(ROOT).href, '').replaceAll(ROOT, '');
}

// Node puts the place of a syntax error on a line of its own, above the message.
function framesOf(stack: string): Place[] {
  return Array.from(
    stack.matchAll(/^(?: +at (?:.*\(|async )?)?([\w-]+\/[^\s:()]+\.[jt]s):(\d+)(?::\d+\)?)?$/gm),
    ([, file = '', line]) => ({ file, line: Number(line) }),
  ).filter(({ file }) => !NOT_THE_CAUSE.test(file));
}

/** The migration or the Prisma model that a message speaks of. */
function placesNamedIn(message: string): Place[] {
  const [, file, line] = /(prisma\/\S+\.prisma):(\d+)/.exec(message) ?? [];
  if (file) return [{ file, line: Number(line) }];
  return filesIn(projectPath('migrations'), '')
    .filter((name) => message.includes(name))
    .map((name) => ({
      file: `migrations/${name}`,
      line: Number(/\bline (\d+)/.exec(message)?.[1]) || undefined,
    }));
}
