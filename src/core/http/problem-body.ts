import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Translate } from '../i18n.ts';
import type { Problem } from './problem.ts';

export const ProblemBody = z.object({
  title: z.string(),
  status: z.int(),
  code: z.string().describe('Stable, unlike the texts'),
  detail: z.string(),
  location: z.string().optional(),
  errors: z
    .array(
      z.object({
        field: z.string().nullable(),
        messages: z.array(z.string()),
        type: z.enum(['FIELD', 'GLOBAL']),
      }),
    )
    .optional(),
});
export type ProblemBody = z.output<typeof ProblemBody>;

export function problemBody({ status, code, key, details }: Problem, t: Translate): ProblemBody {
  const byField = details.faults && Map.groupBy(details.faults, (fault) => fault.field);
  return {
    title: t(`core.status.${status}`),
    status,
    code,
    detail: t(details.detail ?? key, details.values),
    location: details.location,
    errors: byField
      ?.entries()
      .map(([field, faults]) => ({
        field,
        messages: [...new Set(faults.map((fault) => t(fault.key, fault.values)))],
        type: field === null ? ('GLOBAL' as const) : ('FIELD' as const),
      }))
      .toArray(),
  };
}

/** The problem as one line, for a place that has no fields to put errors beside. */
export function summaryOf({ detail, errors }: ProblemBody): string {
  const lines = errors?.map(({ field, messages }) => [field, messages.join(' ')]);
  return lines?.map((line) => line.filter(Boolean).join(': ')).join(' ') ?? detail;
}

/** Why each reply was refused, for its line in the log. */
export const refusals = new WeakMap<FastifyReply, Problem>();

export function setProblemHeaders(reply: FastifyReply, problem: Problem): void {
  const { status, details } = problem;
  refusals.set(reply, problem);
  reply.code(status).removeHeader('etag');
  if (details.retryAfter) reply.header('retry-after', details.retryAfter);
  if (details.location) reply.header('location', details.location);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
}
