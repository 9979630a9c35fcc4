import type pg from 'pg';
import { z } from 'zod';
import { codeOf, messageOf } from '../errors.ts';
import { Problem, unavailable } from '../http/problem.ts';
import { keyInAnyFile } from '../i18n.ts';

const AdapterFailure = z.object({
  cause: z.object({ originalCode: z.string(), originalMessage: z.string().default('') }),
});
const PrismaFailure = z.object({ meta: z.object({ driverAdapterError: AdapterFailure }) });

// Before version 18, Postgres tells a refused deletion from a missing row only by its message.
const [RESTRICTED, FOREIGN_KEY] = ['23001', '23503'];
const STILL_REFERENCED = /^update or delete on table/;
const NOT_UNIQUE = '23505';
// A check, an exclusion constraint, and a trigger's `raise`.
const REFUSED = /^(23514|23P01|23000|P0001)$/;
const OUT_OF_RANGE = '22003';
// Foreign key violations, serialization failures and deadlocks: a lost race.
const LOST_RACE = /^(23503|40001|40P01)$/;
const LOCK_TIMEOUT = '55P03';
// In turn: a lost connection, read-only, out of resources, cancelled or shutting down, and Prisma's own.
const OUT_OF_REACH = /^(08...|25006|53...|57...|P100[128]|P1017|P20(24|28|37))$/;
// pg gives these no code.
const LOST_CONNECTION =
  /Connection terminated|timeout exceeded when trying to connect|Query read timeout|not queryable/;
const NETWORK_FAILURE = /^(ECONN\w+|EPIPE|ETIMEDOUT|E\w+UNREACH|ENOTFOUND|EAI_AGAIN)$/;

const connectionErrors = new WeakSet<object>();

/** Tells an error of the pool's own sockets from the same error in a handler's call to another service. */
export function noteConnectionError(error: Error): void {
  connectionErrors.add(error);
}

// Prisma throws a copy of the pool's error, which has its version.
const isFromDatabase = (error: unknown): boolean =>
  error instanceof Error && (connectionErrors.has(error) || 'clientVersion' in error);

type Violation = { constraint?: string; columns?: string };

// By their messages, which is all of them that Prisma passes on.
const violations = new Map<string, Violation>();

/** The pool calls this for each error, so that one which comes through Prisma can be traced too. */
export function noteRefusal({
  code = '',
  message,
  constraint,
  detail = '',
}: pg.DatabaseError): void {
  if (code !== NOT_UNIQUE && !REFUSED.test(code)) return;
  if (violations.size >= 1000) violations.clear();
  violations.set(message, { constraint, columns: /\((.*?)\)=\(/.exec(detail)?.[1] });
}

/** The text `FEATURE.constraints.NAME`. A trigger may raise such a name as its message. */
function textOf(message: string): string | undefined {
  const name = violations.get(message)?.constraint ?? message;
  return /^\w+$/.test(name) ? keyInAnyFile(`constraints.${name}`) : undefined;
}

function duplicate(message: string): Problem {
  // A word before a bracket is a function, and one after two colons a type.
  const columns = violations.get(message)?.columns?.match(/(?<![\w:])\w+(?![\w(])/g) ?? [];
  const fields = columns
    .filter((column) => column !== 'owner_id')
    .map((column) => column.replace(/_([a-z])/g, (_, first: string) => first.toUpperCase()));
  const detail = textOf(message);
  const key = detail ?? (fields.length > 1 ? 'core.unique.conflict' : 'core.unique.taken');
  const faults = fields.length ? fields.map((field) => ({ field, key })) : undefined;
  return new Problem(409, 'core.unique.conflict', { faults, detail });
}

const refused = (detail = 'core.refused'): Problem =>
  new Problem(422, 'core.refused', { detail, faults: [{ field: null, key: detail }] });

/** The answer to a database error that is no fault of the code, or null. */
export function databaseProblem(error: unknown): Problem | null {
  const { cause } =
    PrismaFailure.safeParse(error).data?.meta.driverAdapterError ??
    AdapterFailure.safeParse(error).data ??
    {};
  const code = cause?.originalCode ?? codeOf(error) ?? '';
  const message = cause?.originalMessage ?? messageOf(error);
  if (code === RESTRICTED || (code === FOREIGN_KEY && STILL_REFERENCED.test(message)))
    return new Problem(409, 'core.in_use');
  if (code === NOT_UNIQUE) return duplicate(message);
  if (REFUSED.test(code)) return refused(textOf(message));
  if (code === OUT_OF_RANGE) return refused('core.out_of_range');
  if (LOST_RACE.test(code)) return new Problem(409, 'core.conflict');
  if (code === LOCK_TIMEOUT) return new Problem(503, 'core.busy', { retryAfter: 1 });
  const isOutage =
    OUT_OF_REACH.test(code) ||
    LOST_CONNECTION.test(messageOf(error)) ||
    (NETWORK_FAILURE.test(code) && isFromDatabase(error));
  return isOutage ? unavailable(error) : null;
}
