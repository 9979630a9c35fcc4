import type { FastifyBaseLogger } from 'fastify';
import { z } from 'zod';
import type { Mail, TemplateMail } from '../mail.ts';
import type { Services } from '../services.ts';
import type { Enqueueable, JobMeta } from './meta.ts';

export interface JobContext extends Services {
  log: FastifyBaseLogger;
  /** Aborts when this attempt has been given up, and another may have begun. */
  signal: AbortSignal;
  render(mail: TemplateMail): Promise<Mail>;
}

interface Spec<Input, Given, Result> extends Omit<JobMeta, 'name'> {
  /** It is stored as JSON. Pass ids and no secrets, and read the rest when the job runs. */
  input?: z.ZodType<Input, Given>;
  handler(context: JobContext & { input: Input }): Promise<Result>;
}

export interface Job<Given = unknown> extends Enqueueable<Given> {
  run(context: JobContext, stored: unknown): Promise<unknown>;
}

/** Work outside a request. It may run more than once, so a second run must do no harm. */
export function job<Input = undefined, Given = undefined>(
  name: string,
  spec: Spec<Input, Given, unknown>,
): Job<Given>;
export function job(name: string, spec: Spec<unknown, unknown, unknown>): Job {
  const { input = z.undefined(), handler, ...meta } = spec;
  return {
    ...meta,
    name,
    input,
    run: (context, stored) => handler({ ...context, input: input.parse(stored) }),
  };
}

/** A job that sends what its handler returns. Null means that the mail is no longer needed. */
export function mailJob<Input, Given>(
  name: string,
  spec: Spec<Input, Given, Mail | TemplateMail | null>,
): Job<Given> {
  return job<Input, Given>(name, {
    concurrency: 4,
    ...spec,
    async handler(context) {
      const mail = await spec.handler(context);
      context.signal.throwIfAborted();
      if (mail) await context.mailer.send('template' in mail ? await context.render(mail) : mail);
    },
  });
}
