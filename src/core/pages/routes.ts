import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { ANY_ROLE } from '../auth/owner.ts';
import { readCookie, writeCookie } from '../http/cookies.ts';
import { page, type Route } from '../http/route.ts';
import { localPath } from '../http/urls.ts';
import { Language } from '../i18n.ts';
import { redirect, view } from './page.ts';
import type { Templates } from './templates.ts';

export const homePage: Route = page('GET', '/', {
  public: true,
  anyOwner: true,
  ownerRoles: ANY_ROLE,
  sitemap: { changefreq: 'monthly', priority: 1 },
  handler: ({ user }) => view(user ? 'index' : '_welcome'),
});

const YEAR_MS = 365 * 24 * 60 * 60 * 1000;

export const switchLanguage: Route = page('POST', '/language', {
  public: true,
  setsCookie: true,
  query: z.object({ back: z.string().optional() }),
  body: z.object({ language: Language }),
  handler({ reply, query, body }) {
    writeCookie(reply, 'language', body.language, { expires: new Date(Date.now() + YEAR_MS) });
    return redirect(localPath(query.back));
  },
});

export function addPickedLanguage(app: FastifyInstance): void {
  app.decorateRequest('pickedLanguage', {
    getter() {
      return readCookie(this, 'language');
    },
  });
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
