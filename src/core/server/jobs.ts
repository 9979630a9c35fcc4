import type { FastifyBaseLogger } from 'fastify';
import { z } from 'zod';
import type { Feature } from '../feature.ts';
import { pruneForms } from '../forms/drafts.ts';
import { type Job, job, mailJob } from '../jobs/job.ts';
import { pruneDoneJobs } from '../jobs/records.ts';
import { openSealedMail, pruneOutbox } from '../mail.ts';
import type { Services } from '../services.ts';
import { pruneSessions } from '../sessions/postgres.ts';
import { pruneRevocations } from '../sessions/revocations.ts';

const coreJobs: Job[] = [
  job('core/clean-up', {
    cron: '17 * * * *',
    async handler(services) {
      await pruneSessions(services.db);
      await pruneRevocations(services.db);
      await services.attemptCounts.prune();
      await pruneForms(services.db);
      await pruneOutbox(services.db);
      await pruneDoneJobs(services);
    },
  }),

  // Nothing enqueues this, but a database of format 2 may have some waiting.
  mailJob('core/mail', {
    input: z.string(),
    handler: async ({ config, input }) => openSealedMail(config, input),
  }),
];

/** Hands the jobs of core and of the features to the queue, each bound to the services. */
export function openJobs(
  services: Services,
  features: Feature[],
  options: { watch: boolean; log: FastifyBaseLogger },
): Promise<void> {
  const jobs = [...coreJobs, ...features.flatMap((feature) => feature.jobs ?? [])];
  return services.jobs.open(
    jobs.map((each) => ({
      ...each,
      perform: (input, attempt) => each.run({ ...services, ...attempt }, input),
    })),
    options,
  );
}
