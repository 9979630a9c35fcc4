// The app with all that development adds to it.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { buildApp, features } from '../../src/app.ts';
import { readConfig, readEnvironment } from '../../src/config.ts';
import { allFeatures, type Feature } from '../../src/core/feature.ts';
import { HTML, JSON_TYPE, preferredType } from '../../src/core/http/negotiation.ts';
import { isUnder, pathOf } from '../../src/core/http/urls.ts';
import { wantsPage } from '../../src/core/server/error-replies.ts';
import { serve } from '../../src/server.ts';
import { errorPageOf, PAGE_HEADERS } from './error-page.ts';
import { answerFollower, dropFollowers, followTag } from './follow.ts';
import { logQueryBehind, logRequest, readableLog } from './log.ts';
import { queryBehind, traceQueries, traces } from './queries.ts';
import { devTemplates, keepCurrent } from './reload.ts';
import { reportOf } from './report.ts';

const options = { templates: devTemplates, logStream: readableLog, showError };
const tags = new WeakMap<object, string>();

export function serveForDevelopment(): Promise<void> {
  const config = readConfig(readEnvironment());
  return serve(config, { ...options, features: [asFeature(addFrontDoor), ...features] });
}

function asFeature(add: (app: FastifyInstance) => void): Feature {
  return { name: 'dev', routes: [], plugin: async (app) => add(app) };
}

/** Every request enters the app that listens, which passes it on if there is a newer one. */
function addFrontDoor(first: FastifyInstance): void {
  traceQueries(first.services.db);
  addFollowTag(first);
  first.addHook('preClose', async () => dropFollowers());

  // A newer app shares the services, so it is neither started nor closed.
  const current = keepCurrent(first, async () => {
    const started = allFeatures(features).map((each) => ({
      ...each,
      start: undefined,
      includes: [],
    }));
    const all = [asFeature(addFollowTag), ...started];
    const app = await buildApp(first.services, { ...options, features: all });
    await app.ready();
    return app;
  });

  first.addHook('onRequest', (request, reply, done) => {
    if (answerFollower(request.raw, reply.raw)) return void reply.hijack();
    const trace = { queries: 0 };
    logRequest(reply, trace);
    tags.set(request.raw, followTag(request.method));
    traces.run(trace, async () => {
      // The API has no pages, so it keeps its streams here, and goes on past a broken script.
      const isApi = isUnder(pathOf(request), '/api');
      try {
        const app = await current();
        if (app === first || isApi) return done();
        app.routing(request.raw, reply.hijack().raw);
      } catch (error) {
        done(isApi || !(error instanceof Error) ? undefined : error);
      }
    });
  });
}

function addFollowTag(app: FastifyInstance): void {
  app.addHook('onSend', async (request, reply, payload) => {
    const isPage =
      String(reply.getHeader('content-type')).startsWith(HTML) &&
      reply.getHeader('cache-control') === 'no-store' &&
      !reply.hasHeader('content-disposition');
    if (!isPage || !(typeof payload === 'string' || payload instanceof Buffer)) return payload;
    return String(payload).replace(/<\/head>|$/, (end) => (tags.get(request.raw) ?? '') + end);
  });
}

function showError(error: unknown, reply: FastifyReply): FastifyReply | undefined {
  logQueryBehind(error, reply);
  if (!readsHtml(reply.request)) return undefined;
  return reply
    .code(500)
    .headers(PAGE_HEADERS)
    .send(errorPageOf(reportOf(error, queryBehind(error))));
}

// Also an address of the API that was opened in a browser.
function readsHtml(request: FastifyRequest): boolean {
  return wantsPage(request) || preferredType(request, [JSON_TYPE, HTML]) === HTML;
}
