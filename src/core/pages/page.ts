import type { FastifyReply, FastifyRequest } from 'fastify';
import { clearCookie, readCookie, writeCookie } from '../http/cookies.ts';
import { withLinks } from '../http/links.ts';
import type { Problem } from '../http/problem.ts';
import { problemBody, setProblemHeaders, summaryOf } from '../http/problem-body.ts';
import { type PublicContext, page, type Responder, type Route } from '../http/route.ts';
import { localPath, pathOf } from '../http/urls.ts';
import { hasText, languageOf, type Values } from '../i18n.ts';
import { assetLinks } from './assets.ts';
import { type Model, navigation, runModelCascade } from './models.ts';
import { openSlots } from './slots.ts';
import type { Templates } from './templates.ts';

type PageModel = Model & { _r: Model };

/** Runs the model cascade, lays `own` over its model, and renders the template in its frames. */
export function view(template: string, own: Model = {}): Responder {
  return async (context) => {
    const { request } = context;
    const handlers = [navigation, ...request.server.features.flatMap((each) => each.models ?? [])];
    const model = baseModel(context);
    await runModelCascade(handlers, pathOf(request), model, context);
    return sendHtml(context, template, Object.assign(model, { flash: takeFlash(context) }, own));
  };
}

/** Sends the browser on to `path`, which shows the text of `flash` once. */
export function redirect(path: string, flash?: string, values?: Values): Responder {
  return ({ reply }) => {
    if (flash) setFlash(reply, flash, values);
    return reply.redirect(path, 303);
  };
}

/** Runs no feature's model handler, and after a failure of the app loads no fill: one may be its cause. */
export function errorPage(problem: Problem): Responder {
  return async (context) => {
    const body = problemBody(problem, context.t);
    const model = {
      ...baseModel(context),
      problem: { ...body, summary: summaryOf(body) },
      cameFrom: context.request.method === 'POST' && referringPath(context.request),
    };
    await navigation.handler(model, context);
    setProblemHeaders(context.reply, problem);
    return sendHtml(context, '_error', model, { load: problem.status === 409 });
  };
}

export const signInFirst: Responder = ({ request, reply }) => {
  const next = request.method === 'GET' ? `?next=${encodeURIComponent(ownPath(request))}` : '';
  return reply.redirect(`/login${next}`, 303);
};

/** A form cannot be sent again by a redirect, so that leads back to the page that had it. */
export const signInAgain: Responder = ({ request, reply }) => {
  const next = request.method === 'GET' ? ownPath(request) : (referringPath(request) ?? '/account');
  return reply.redirect(`/login?${new URLSearchParams({ again: 'true', next })}`, 303);
};

/** The page that a form was sent from. Only its path counts, as the app may be open under another name. */
function referringPath({ headers, server }: FastifyRequest): string | undefined {
  const { basePath } = server.services.config;
  const { pathname = '', search = '' } = URL.parse(headers.referer ?? '') ?? {};
  if (!pathname.startsWith(`${basePath}/`)) return undefined;
  return localPath(pathname.slice(basePath.length) + search);
}

function ownPath({ originalUrl, server }: FastifyRequest): string {
  return originalUrl.slice(server.services.config.basePath.length) || '/';
}

/** A closed page for each template that has no route of its own and no `_` name in its path. */
export function templatePages({ names }: Templates, routes: Route[]): Route[] {
  const taken = new Set(routes.filter(({ method }) => method === 'GET').map(({ path }) => path));
  return names
    .filter((name) => !/(^|\/)_/.test(name))
    .map((name) => ({ name, path: `/${name.replace(/(^|\/)index$/, '')}` }))
    .filter(({ path }) => !taken.has(path))
    .map(({ name, path }) => page('GET', path, { handler: () => view(name) }));
}

function baseModel({ request, user, owner }: PublicContext): PageModel {
  const { url, query } = request;
  return {
    _r: { user, owner, path: pathOf(request), query, url, language: languageOf(request) },
    assets: assetLinks(request),
  };
}

async function sendHtml(
  context: PublicContext,
  template: string,
  model: PageModel,
  options = {},
): Promise<FastifyReply> {
  const { request, reply } = context;
  const slots = openSlots(context, model, options);
  model._r.slot = slots.offer;
  const html = await slots.complete(request.server.templates.renderPage(template, model));
  // Not stored, so that the Back button shows nothing private after a sign-out.
  return reply
    .type('text/html; charset=utf-8')
    .header('cache-control', 'no-store')
    .send(withLinks(request, html));
}

// The cookie holds a key and a count but no text, so a forged one can say nothing of its own.
export function setFlash(reply: FastifyReply, key: string, values?: Values): void {
  writeCookie(reply, 'flash', `${key}:${values?.count ?? 1}`);
}

export function takeFlash({ request, reply, t }: PublicContext): string | null {
  const cookie = readCookie(request, 'flash');
  // A script that refreshes part of a page would swallow the message of another tab.
  if (!cookie || request.headers['x-background']) return null;
  clearCookie(reply, 'flash');
  const [key = '', count] = cookie.split(':');
  const values = { count: Number(count) || 0 };
  return hasText(key, values) ? t(key, values) : null;
}
