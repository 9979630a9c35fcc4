import { unescape as decodeLeniently } from 'node:querystring';
import type { FastifyRequest } from 'fastify';

/** The decoded path, with no query and no slash at its end. */
export function pathOf({ url }: { url: string }): string {
  const [path = ''] = url.split('?', 1);
  return decodeLeniently(path).replace(/(?<=.)\/$/, '');
}

/** By whole segments: `/notes` is not under `/note`. */
export function isUnder(path: string, prefix: string): boolean {
  return prefix === '/' || path === prefix || path.startsWith(`${prefix}/`);
}

/** `target` if a browser would read it as a path on this site, else the home page. */
export function localPath(target: string | undefined): string {
  const site = 'http://site.invalid';
  const url = target?.startsWith('/') ? URL.parse(target, site) : null;
  return url?.origin === site && !url.pathname.startsWith('//') ? url.pathname + url.search : '/';
}

/** Where `?back=` leads, for a form that was sent from another record's page. */
export function backPath({ query }: { query: unknown }): string | undefined {
  const { back }: { back?: unknown } = Object(query);
  return typeof back === 'string' ? localPath(back) : undefined;
}

export function isSafeMethod(method: string): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'OPTIONS';
}

/** The page that a form was sent from. Only its path counts, as the app may be open under another name. */
export function referringPath({ headers, server }: FastifyRequest): string | undefined {
  const { basePath } = server.services.config;
  const { pathname = '', search = '' } = URL.parse(headers.referer ?? '') ?? {};
  if (!pathname.startsWith(`${basePath}/`)) return undefined;
  return localPath(pathname.slice(basePath.length) + search);
}

/** The path and the query as they were sent, with an owner's prefix. */
export function ownPath({ originalUrl, server }: FastifyRequest): string {
  return originalUrl.slice(server.services.config.basePath.length) || '/';
}
