import { randomUUID } from 'node:crypto';
import fastifyCookie from '@fastify/cookie';
import Fastify, { type FastifyInstance } from 'fastify';
import { addAccessControl } from '../auth/access.ts';
import type { AuthRequest } from '../auth/auth-request.ts';
import { STAFF_ROLES } from '../auth/owner.ts';
import { addRouteRules } from '../auth/route-rules.ts';
import { StartError } from '../errors.ts';
import { type Feature, rolesOf, setFeatures, templateOptionsOf } from '../feature.ts';
import { MAX_BODY_BYTES } from '../forms/body.ts';
import type { Route } from '../http/route.ts';
import { isUnder } from '../http/urls.ts';
import { addOpenApi, openApiRoute } from '../openapi/index.ts';
import { addAssets } from '../pages/assets.ts';
import { addPickedLanguage, homePage, switchLanguage, templatePages } from '../pages/routes.ts';
import { sitemapRoutes } from '../pages/sitemap.ts';
import { loadTemplates, type TemplateOptions, type Templates } from '../pages/templates.ts';
import { projectPath } from '../project.ts';
import type { Services } from '../services.ts';
import { addBodyParsers } from './bodies.ts';
import { addDemoGuard } from './demo-guard.ts';
import { addErrorReplies, replyToRouterError, type ShowError } from './error-replies.ts';
import { addHeaders } from './headers.ts';
import { healthRoutes } from './health.ts';
import { openJobs } from './jobs.ts';
import { addLimits } from './limits.ts';
import { type LogStream, loggingOptions } from './logging.ts';
import { addOptions, addUnknownRoutes } from './methods.ts';
import { addMetrics } from './metrics.ts';
import { addRoutes } from './pipeline.ts';
import { addLinks, prefixRemover } from './prefixes.ts';
import { trustedProxies } from './proxies.ts';

export interface AppOptions {
  features: Feature[];
  authRequest: AuthRequest;
  viewsFolder?: string;
  templates?: TemplateOptions;
  logStream?: LogStream;
  showError?: ShowError;
}

declare module 'fastify' {
  interface FastifyInstance {
    services: Services;
    features: Feature[];
    templates: Templates;
  }
}

export async function createApp(services: Services, options: AppOptions): Promise<FastifyInstance> {
  const { authRequest, viewsFolder = projectPath('views') } = options;
  const features = setFeatures(services, options.features);
  const prefixes = features.flatMap((feature) => feature.ownerPrefix ?? []);
  const app = Fastify({
    rewriteUrl: prefixRemover(services.config.basePath, prefixes),
    ...loggingOptions(services.config.LOG_LEVEL, options.logStream),
    genReqId: () => randomUUID(),
    trustProxy: trustedProxies(services.config),
    bodyLimit: MAX_BODY_BYTES,
    requestTimeout: 5 * 60_000,
    // Getting ready may wait for another instance, or for an upgrade of the jobs' tables.
    pluginTimeout: 5 * 60_000,
    routerOptions: { ignoreTrailingSlash: true },
    frameworkErrors: replyToRouterError,
  });
  app.decorate('services', services);
  app.decorate('features', features);
  app.decorate('ownerPrefixes', prefixes);
  app.decorate(
    'templates',
    loadTemplates(viewsFolder, { ...templateOptionsOf(features), ...options.templates }),
  );

  addDemoGuard(app);
  addRouteRules(app);
  addLinks(app);
  await app.register(fastifyCookie);
  addHeaders(app);
  addBodyParsers(app);
  addPickedLanguage(app);
  addErrorReplies(app, options.showError);
  for (const feature of features) await feature.plugin?.(app);
  await addOptions(app);
  await addAccessControl(app, authRequest);
  addUnknownRoutes(app);
  addLimits(app);
  await addOpenApi(app);
  const metricsRoute = addMetrics(app);

  const routes = [
    homePage,
    switchLanguage,
    openApiRoute,
    metricsRoute,
    ...healthRoutes,
    ...sitemapRoutes,
    ...features.flatMap((feature) => feature.routes.map((route) => ofFeature(feature, route))),
  ];
  const pages = templatePages(app.templates, routes).map((page) =>
    ofFeature(
      features.find(({ name }) => isUnder(page.path, `/${name}`)),
      page,
    ),
  );
  await addRoutes(app, [...routes, ...pages]);
  await addAssets(app);
  requireKnownRoles(app);

  app.addHook('onReady', async () => {
    await services.currentStore.claim();
    await openJobs(services, { watch: services.config.JOBS, log: app.log }, () => app.templates);
    for (const feature of features) await feature.start?.(services, features);
    if (services.config.JOBS) await services.jobs.startWorking();
  });
  return app;
}

/** A misspelt role would shut everyone out, and say nothing. */
function requireKnownRoles({ services, features, servedRoutes }: FastifyInstance): void {
  const ofSite = new Set(rolesOf(services));
  const ofOwners = new Set([
    ...STAFF_ROLES,
    ...features.flatMap(({ teamRoles = [] }) => teamRoles),
  ]);
  for (const { url, config } of servedRoutes) {
    const named = typeof config?.ownerRoles === 'function' ? [] : (config?.ownerRoles ?? []);
    const unknown =
      config?.rule?.roles.flat().find((role) => !ofSite.has(role)) ??
      named.find((role) => !ofOwners.has(role));
    if (unknown)
      throw new StartError(`${url} asks for the role "${unknown}", which no feature adds.`);
  }
}

function ofFeature(feature: Feature | undefined, route: Route): Route {
  return { anyOwner: feature?.anyOwner && !route.public, ...route };
}
