import type { FastifyReply } from 'fastify';
import { ownerAbout } from '../auth/owner.ts';
import { type Draft, takeDraft } from '../forms/drafts.ts';
import { withFormTokens } from '../forms/token.ts';
import { clearCookie, readCookie, writeCookie } from '../http/cookies.ts';
import { withLinks } from '../http/links.ts';
import type { Problem } from '../http/problem.ts';
import { problemBody, setProblemHeaders, summaryOf } from '../http/problem-body.ts';
import type { PublicContext, Responder } from '../http/route.ts';
import { pathOf, referringPath } from '../http/urls.ts';
import { hasText, languageOf, type Values } from '../i18n.ts';
import { chosenZoneOf, timeZoneOf } from '../time-zones.ts';
import { assetLinks } from './assets.ts';
import { plainText } from './helpers.ts';
import { type Model, navigation, runModelCascade } from './models.ts';
import { openSlots } from './slots.ts';

type PageModel = Model & { _r: Model };

// What a form holds that nobody has typed.
const UNTYPED = /^(_|(back|action|ids|token)$)|Id$/;

/** Runs the model cascade, lays `own` over its model, and renders the template in its frames. */
export function view(template: string, own: Model = {}): Responder {
  return async (given) => {
    const { request } = given;
    request.owner = (await ownerAbout(request)) ?? request.owner;
    const context = { ...given, owner: request.owner };
    const handlers = [navigation, ...request.server.features.flatMap((each) => each.models ?? [])];
    const model = baseModel(context);
    await runModelCascade(handlers, pathOf(request), model, context);
    Object.assign(model, { flash: takeFlash(context) }, own);
    const draft = await takeDraft(request);
    if (draft) restore(draft, model);
    return sendHtml(context, template, model);
  };
}

/** Sends the browser on to `path`, which shows the translation of `flash` once. */
export function redirect(path: string, flash?: string, values?: Values): Responder {
  return ({ reply }) => {
    if (flash) setFlash(reply, flash, values);
    return reply.redirect(path, 303);
  };
}

/** Runs no feature's model handler, and after a failure of the app loads no fill: one may be its cause. */
export function errorPage(problem: Problem, sent: Model = {}): Responder {
  return async (context) => {
    const { request, reply } = context;
    const body = problemBody(problem, context.t);
    const typed = Object.entries(sent)
      .map(([name, value]) => ({ name, text: plainText(value) }))
      .filter(({ name, text }) => text && !UNTYPED.test(name));
    const model = {
      ...baseModel(context),
      problem: { ...body, summary: summaryOf(body) },
      typed,
      cameFrom: request.method === 'POST' && problem.status !== 404 && referringPath(request),
    };
    await navigation.handler(model, context);
    setProblemHeaders(reply, problem);
    return sendHtml(context, '_error', model, { load: problem.status === 409 });
  };
}

function restore({ values, problem }: Draft, model: Model): void {
  model.draft = { problem };
  if (Object.keys(values).length === 0) return;
  const form: Model = Object(model.form);
  // An edit form is restored whole, or a checkbox that was cleared would be ticked again.
  const others = '_version' in values ? {} : Object(form.values);
  model.form = { ...form, values: { ...others, ...values } };
}

function baseModel({ request, user, owner }: PublicContext): PageModel {
  const { _draft, ...query } = Object(request.query);
  const isGet = request.method === 'GET';
  const timeZone = timeZoneOf(request);
  return {
    _r: {
      user,
      owner,
      path: pathOf(request),
      query,
      url: (!isGet && referringPath(request)) || request.url,
      language: languageOf(request),
      timeZone,
    },
    // The browser loads the page again if it knows better.
    guessedZone: user && isGet && !_draft && !chosenZoneOf(request) && timeZone,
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
    .send(withLinks(request, withFormTokens(request, html)));
}

// The cookie holds a key and a count but no text, so a forged one can say nothing of its own.
export function setFlash(reply: FastifyReply, key: string, values?: Values): void {
  writeCookie(reply, 'flash', `${key}:${values?.count ?? 1}`);
}

function takeFlash({ request, reply, t }: PublicContext): string | null {
  const cookie = readCookie(request, 'flash');
  // A script that refreshes part of a page would swallow the message of another tab.
  if (!cookie || request.headers['x-background']) return null;
  clearCookie(reply, 'flash');
  const [key = '', count] = cookie.split(':');
  const values = { count: Number(count) || 0 };
  return hasText(key, values) ? t(key, values) : null;
}
