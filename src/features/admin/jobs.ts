import { byId, page, pageOf, type Route, redirect, route, view } from '../../core/index.ts';
import {
  findJob,
  JobQuery,
  JobRecord,
  listJobs,
  retryJob,
  tallyJobs,
} from '../../core/platform.ts';

const job = byId(findJob);

export const jobRoutes: Route[] = [
  route('GET', '/api/admin/jobs', {
    summary: 'List jobs, newest first',
    query: JobQuery,
    response: pageOf(JobRecord),
    handler: (context) => listJobs(context, context.query),
  }),

  route('POST', '/api/admin/jobs/:id/retry', {
    summary: 'Run a waiting or failed job now',
    errors: [409],
    transactional: true,
    resolve: { job },
    handler: (context) => retryJob(context, context.job),
  }),

  page('GET', '/admin/jobs', {
    query: JobQuery,
    handler: async (context) =>
      view('admin/jobs', {
        ...(await listJobs(context, context.query)),
        tally: await tallyJobs(context),
      }),
  }),

  page('POST', '/admin/jobs/:id/retry', {
    transactional: true,
    resolve: { job },
    async handler(context) {
      await retryJob(context, context.job);
      return redirect('/admin/jobs', 'admin.jobs.retried');
    },
  }),
];
