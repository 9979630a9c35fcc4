import { z } from 'zod';
import { codeOf, messageOf } from '../errors.ts';
import { Problem, unavailable } from '../http/problem.ts';

const PrismaFailure = z.object({
  meta: z.object({
    driverAdapterError: z.object({ cause: z.object({ originalCode: z.string() }) }),
  }),
});
const AdapterFailure = PrismaFailure.shape.meta.shape.driverAdapterError;

// Unique and foreign key violations, serialization failures and deadlocks: a lost race.
const LOST_RACE = /^(23505|23503|40001|40P01)$/;
const OUT_OF_REACH =
  /^(08...|53...|57...|P100[128]|P1017|P20(24|28|37)|ECONN\w+|EPIPE|ETIMEDOUT|E\w+UNREACH|ENOTFOUND|EAI_AGAIN)$/;
// pg gives these no code.
const LOST_CONNECTION = /Connection terminated|timeout exceeded|Query read timeout|not queryable/;

/** The answer to a database error that is no fault of the code, or null. */
export function databaseProblem(error: unknown): Problem | null {
  const code =
    PrismaFailure.safeParse(error).data?.meta.driverAdapterError.cause.originalCode ??
    AdapterFailure.safeParse(error).data?.cause.originalCode ??
    codeOf(error) ??
    '';
  if (LOST_RACE.test(code)) return new Problem(409, 'core.conflict');
  if (OUT_OF_REACH.test(code) || LOST_CONNECTION.test(messageOf(error))) return unavailable(error);
  return null;
}
