import { collectDefaultMetrics, Gauge, Histogram, Registry } from '@prometheus-io/client';
import type { FastifyInstance } from 'fastify';
import { within } from '../concurrency.ts';
import { type Route, route } from '../http/route.ts';
import { tallyJobs } from '../jobs/records.ts';

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5];

/** Times every request, and returns the route that Prometheus reads. */
export function addMetrics(app: FastifyInstance): Route {
  const registry = new Registry();
  // Memory, garbage collection and the event loop's lag.
  collectDefaultMetrics({ register: registry });

  const latency = new Histogram({
    name: 'http_request_duration_seconds',
    help: 'Time to answer, by route',
    labelNames: ['method', 'route', 'status'],
    buckets: SECONDS,
    registers: [registry],
  });
  app.addHook('onResponse', ({ method, routeOptions }, { statusCode, elapsedTime }, done) => {
    // The route's pattern and not the path, so that callers cannot add series without end.
    const { url } = routeOptions;
    latency.observe(
      { method: url ? method : '', route: url ?? '', status: statusCode },
      elapsedTime / 1000,
    );
    done();
  });

  new Gauge({
    name: 'db_pool_connections',
    help: 'Connections that are busy or idle, and queries that are waiting for one',
    labelNames: ['state'],
    registers: [registry],
    collect() {
      for (const [state, count] of Object.entries(app.services.db.poolUse()))
        this.set({ state }, count);
    },
  });

  const jobs = new Gauge({
    name: 'jobs',
    help: 'Jobs of all instances that are waiting, running, failed or done',
    labelNames: ['state'],
    registers: [registry],
  });
  const jobAge = new Gauge({
    name: 'jobs_oldest_due_seconds',
    help: 'How long the oldest waiting job has been due',
    registers: [registry],
  });
  async function countJobs(): Promise<void> {
    // The other metrics matter most when the database is down.
    const tally = await within(1000, tallyJobs(app.services)).catch(() => []);
    jobs.reset();
    for (const { state, count } of tally) jobs.set({ state }, count);
    jobAge.set(tally.find(({ state }) => state === 'waiting')?.oldestDueSeconds ?? Number.NaN);
  }

  return route('GET', '/metrics', {
    roles: ['admin'],
    lane: 'none',
    undocumented: true,
    async handler() {
      await countJobs();
      return async ({ reply }) => reply.type(registry.contentType).send(await registry.metrics());
    },
  });
}
