import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Services } from '../services.ts';

declare module 'fastify' {
  interface FastifyInstance {
    /** The first segments of the paths that are also served below an owner's prefix. */
    ownedSections: Set<string>;
  }
}

// Users' text cannot match this, as its quotes and equals signs are escaped.
const PATH_IN_MARKUP =
  /(\s(?:href|src|action|formaction|poster|data-suggest|data-(?:[\w-]+-)?url)=["'])(\/(?!\/)[^"']*)/g;

/** `/notes` for `/notes/1?a=b`, and `/api/notes` for `/api/notes/1`. */
export function sectionOf(path: string): string {
  return /^(?:\/api)?\/[^/?#]*/.exec(path)?.[0] ?? '';
}

export function isOwned({ ownedSections }: FastifyInstance, path: string): boolean {
  return ownedSections.has(sectionOf(path));
}

/**
 * The one way from a path as routes have it to the path that a caller asks for: below the path of
 * PUBLIC_URL, and below the owner's prefix if it is served there. `/./notes` stays out of that prefix.
 */
export function linkTo({ server, owner }: FastifyRequest, path: string): string {
  if (path[0] !== '/' || path[1] === '/') return path;
  const { basePath } = server.services.config;
  if (/^\/\.\/(?![/\\])/.test(path)) return basePath + path.slice(2);
  return basePath + (owner?.path && isOwned(server, path) ? owner.path : '') + path;
}

/** For where a whole URL is needed. Never from the Host header, which a caller can choose. */
export function urlTo(from: FastifyRequest | Services, path: string): string {
  // A job has no request, and so no owner's prefix.
  if (!('server' in from)) return from.config.PUBLIC_URL + path;
  return from.server.services.config.origin + linkTo(from, path);
}

/** Whether any link differs from its path. */
export function hasPrefix({ server, owner }: FastifyRequest): boolean {
  return Boolean(owner?.path || server.services.config.basePath);
}

/** Templates write paths as routes have them, and each becomes a link here. */
export function withLinks(request: FastifyRequest, html: string): string {
  if (!hasPrefix(request)) return html;
  return html.replace(PATH_IN_MARKUP, (_, attribute, path) => attribute + linkTo(request, path));
}
