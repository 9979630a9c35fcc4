import type { FastifyBaseLogger } from 'fastify';
import { z } from 'zod';
import { featuresOf, templateOptionsOf } from '../feature.ts';
import { pruneForms } from '../forms/drafts.ts';
import { type Job, job, mailJob } from '../jobs/job.ts';
import { pruneDoneJobs } from '../jobs/records.ts';
import { openSealedMail, pruneOutbox, type TemplateMail } from '../mail.ts';
import { renderMail } from '../pages/mail.ts';
import { loadTemplates, type Templates } from '../pages/templates.ts';
import { projectPath } from '../project.ts';
import type { Services } from '../services.ts';
import { pruneSessions } from '../sessions/postgres.ts';
import { pruneRevocations } from '../sessions/revocations.ts';

declare module '../http/route.ts' {
  interface RouteMeta {
    /** The jobs that it enqueues, for a route that several features are made of. */
    jobs?: Job[];
  }
}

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
  options: { watch: boolean; log: FastifyBaseLogger },
  templates = templatesOf(services),
): Promise<void> {
  const features = featuresOf(services);
  const ofRoutes = features.flatMap(({ routes }) => routes.flatMap(({ jobs = [] }) => jobs));
  const jobs = [...coreJobs, ...new Set(ofRoutes), ...features.flatMap(({ jobs = [] }) => jobs)];
  const render = (mail: TemplateMail) => renderMail(templates(), services.config.PUBLIC_URL, mail);
  return services.jobs.open(
    jobs.map((each) => ({
      ...each,
      perform: (input, attempt) => each.run({ ...services, ...attempt, render }, input),
    })),
    options,
  );
}

/** For a process that serves no page. */
function templatesOf(services: Services): () => Templates {
  const options = { ...templateOptionsOf(featuresOf(services)), lazy: true };
  const templates = loadTemplates(projectPath('views'), options);
  return () => templates;
}
