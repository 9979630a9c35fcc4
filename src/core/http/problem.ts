import type { Values } from '../i18n.ts';

export interface Fault {
  /** Dotted, as in `emails.0.value`. Null when the fault is in the input as a whole. */
  field: string | null;
  key: string;
  values?: Values;
}

interface Details {
  values?: Values;
  faults?: Fault[];
  /** The key of its text, where that says more than the one of its code. */
  detail?: string;
  /** The path of the record that the problem is about. */
  location?: string;
  retryAfter?: number;
  /** More members for the reply of a `shortRoute`, which has no `code`. */
  short?: Record<string, string>;
  /** For a form that is shown again: values to put in it, and those that others have saved meanwhile. */
  form?: { values: Values; conflicts?: Values };
  cause?: unknown;
}

/** An error to show the caller. `key` names its translation, and its last part is the stable `code`. */
export class Problem extends Error {
  readonly status: number;
  readonly key: string;
  readonly details: Details;

  constructor(status: number, key: string, details: Details = {}) {
    super(key);
    this.status = status;
    this.key = key;
    this.details = details;
  }

  get code(): string {
    return this.key.slice(this.key.lastIndexOf('.') + 1);
  }
}

export function notFound(): Problem {
  return new Problem(404, 'core.not_found');
}

export function invalid(faults: Fault[]): Problem {
  return new Problem(422, 'core.validation_failed', { faults });
}

export function invalidField(field: string | null, key: string, values?: Values): Problem {
  return invalid([{ field, key, values }]);
}

export function alreadyTaken(field: string, key: string, location?: string): Problem {
  return new Problem(409, key, { faults: [{ field, key }], location });
}

export function tooMuchAtOnce(): Problem {
  return new Problem(429, 'core.too_much_at_once', { retryAfter: 1 });
}

/** Not logged as an error: in an overload, a line with a stack for each refusal would add to it. */
export function overloaded(): Problem {
  return new Problem(503, 'core.overloaded', { retryAfter: 1 });
}

export function unavailable(cause: unknown): Problem {
  return new Problem(503, 'core.unavailable', { retryAfter: 2, cause });
}
