import { etagOf } from '../http/etag.ts';
import { Problem } from '../http/problem.ts';
import { problemBody, setProblemHeaders } from '../http/problem-body.ts';
import type { Responder } from '../http/route.ts';
import type { Model } from './models.ts';
import { view } from './page.ts';

/** A form filled in from a record. Its `_version` lets `requireCurrent` notice a stale edit. */
export function editForm(record: object, overrides: Model = {}): Model {
  return { values: { ...record, ...overrides, _version: etagOf(record) } };
}

/** Shows a refused form with what was typed and the errors. Other failures pass through. */
export function showFormAgain(template: string, resolved: Model, error: unknown): Responder {
  if (!(error instanceof Problem) || error.status === 404 || error.status >= 500) throw error;
  return (context) => {
    const { detail, errors = [], location } = problemBody(error, context.t);
    const byField = Map.groupBy(errors, ({ field }) => inputOf(field));
    const messagesOf = (input: string) =>
      [...new Set(byField.get(input)?.flatMap(({ messages }) => messages))].join(' ');
    const form = {
      values: context.request.body,
      errors: Object.fromEntries(byField.keys().map((input) => [input, messagesOf(input)])),
      message: messagesOf('') || detail,
      // A record's page has the path of its API, less the prefix.
      link: location?.replace(/^\/api/, ''),
      stale: error.status === 412,
    };
    setProblemHeaders(context.reply, error);
    return view(template, { ...resolved, form })(context);
  };
}

// One input holds a whole list of tags, so the error of `tags.3` belongs beside `tags`.
function inputOf(field: string | null): string {
  return field?.replace(/\.\d+$/, '') ?? '';
}
