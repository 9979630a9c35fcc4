import { Problem } from '../http/problem.ts';
import { problemBody, setProblemHeaders } from '../http/problem-body.ts';
import type { Responder } from '../http/route.ts';
import type { Model } from '../pages/models.ts';
import { view } from '../pages/page.ts';
import { REDISPLAY } from './body.ts';

const MAX_ROWS = 1000;

export function asksToRedisplay(body: unknown): boolean {
  return Object.entries(body instanceof Object ? body : {}).some(
    ([name, value]) => name === REDISPLAY || (name.startsWith(`${REDISPLAY}:`) && value),
  );
}

export function showFormUnsaved(template: string, resolved: Model, body: unknown): Responder {
  return view(template, { ...resolved, form: { values: printable(body), redisplayed: true } });
}

/** Shows a refused form with what was typed and the errors. Other failures pass through. */
export function showFormAgain(template: string, resolved: Model, error: unknown): Responder {
  if (!(error instanceof Problem)) throw error;
  const isEndedSession = error.key === 'core.unauthenticated';
  const isFailure = error.status >= 500 && error.code !== 'busy';
  if (isEndedSession || isFailure || [403, 404].includes(error.status)) throw error;
  return (context) => {
    const { detail, errors = [], location } = problemBody(error, context.t);
    const byField = Map.groupBy(errors, ({ field }) => inputOf(field));
    const messagesOf = (input: string) =>
      [...new Set(byField.get(input)?.flatMap(({ messages }) => messages))].join(' ');
    const form = {
      values: { ...Object(printable(context.request.body)), ...error.details.form?.values },
      conflicts: error.details.form?.conflicts,
      focus: errors.find(({ field }) => field)?.field?.replace(/\.\d+$/, ''),
      errors: Object.fromEntries(byField.keys().map((input) => [input, messagesOf(input)])),
      message: messagesOf('') || detail,
      // A record's page has the path of its API, less the prefix.
      link: location?.replace(/^\/api/, ''),
    };
    setProblemHeaders(context.reply, error);
    return view(template, { ...resolved, form })(context);
  };
}

/** Fields, lists, and rows of text, without the keys that would change how an object is printed. */
function printable(value: unknown, depth = 3): unknown {
  if (!(value instanceof Object)) return value;
  if (depth === 0) return '';
  if (Array.isArray(value))
    return value.slice(0, MAX_ROWS).map((item) => printable(item, depth - 1));
  const entries = Object.entries(value).filter(
    ([key]) => !(key in Object.prototype) && key !== 'toHTML',
  );
  return Object.fromEntries(entries.map(([key, item]) => [key, printable(item, depth - 1)]));
}

// One input holds a whole list of tags, so the error of `tags.3` belongs beside `tags`.
function inputOf(field: string | null): string {
  return field?.replace(/\.\d+$/, '') ?? '';
}
