import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { type OwnerPrefix, ownerKeys } from '../auth/owner.ts';
import { linkTo, sectionOf } from '../http/links.ts';

const NO_ROUTE = '/_outside';

/** Takes the path of PUBLIC_URL, and then an owner's prefix, off a URL. Routes know of neither. */
export function prefixRemover(
  basePath: string,
  prefixes: OwnerPrefix[],
): (raw: IncomingMessage) => string {
  const patterns = prefixes.map((prefix) => ({
    prefix,
    // A key goes into links as it is, so it holds nothing that would need escaping.
    pattern: new RegExp(`^${RegExp.escape(prefix.path)}/([\\w-]+)`),
  }));
  return (raw) => {
    const url = basePath ? below(basePath, raw.url ?? '/') : (raw.url ?? '/');
    if (url === null) return NO_ROUTE;
    for (const { prefix, pattern } of patterns) {
      const [claimed, key] = pattern.exec(url) ?? [];
      const rest = claimed && below(claimed, url);
      if (!key || !rest) continue;
      ownerKeys.set(raw, { prefix, key });
      return rest;
    }
    return url;
  };
}

/** Notes what is served below an owner's prefix, and puts the prefixes back on each `Location`. */
export function addLinks(app: FastifyInstance): void {
  app.decorate('ownedSections', new Set<string>());
  app.addHook('onRoute', ({ url, config }) => {
    if (config?.anyOwner) app.ownedSections.add(sectionOf(url));
  });
  app.addHook('onSend', (request, reply, _payload, done) => {
    const location = reply.getHeader('location');
    if (typeof location === 'string') reply.header('location', linkTo(request, location));
    done();
  });
}

function below(prefix: string, url: string): string | null {
  if (!url.startsWith(prefix)) return null;
  const rest = url.slice(prefix.length);
  if (rest === '' || rest[0] === '?') return `/${rest}`;
  return rest[0] === '/' ? rest : null;
}
