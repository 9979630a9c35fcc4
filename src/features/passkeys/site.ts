import { isIP } from 'node:net';
import type { PublicContext } from '../../core/index.ts';
import { Problem } from '../../core/index.ts';
import type { Config } from '../../core/platform.ts';

/** WebAuthn's relying party. */
export interface Site {
  id: string;
  origin: string;
}

const isLoopback = (host: string): boolean => /^(127(\.\d+){3}|\[::1\])(:\d+)?$/.test(host);

/** Null where browsers allow no passkeys: they need a host name, and https unless it is local. */
export function findSite(config: Config): Site | null {
  const url = new URL(config.origin);
  if (isLoopback(url.hostname)) url.hostname = 'localhost';
  const { hostname, protocol, origin } = url;
  const isAddress = hostname.startsWith('[') || isIP(hostname) > 0;
  const isSecure = protocol === 'https:' || /(^|\.)localhost$/.test(hostname);
  return isSecure && !isAddress ? { id: hostname, origin } : null;
}

export function requireSite(config: Config): Site {
  const site = findSite(config);
  if (!site) throw new Problem(409, 'passkeys.passkeys_unavailable');
  return site;
}

/** For a page. Seen at 127.0.0.1, it has `localUrl`: the same page where passkeys do work. */
export function siteModel({ config, request }: PublicContext, path = request.url) {
  const site = findSite(config);
  const mustMove = site?.id === 'localhost' && isLoopback(request.host);
  return { site, localUrl: mustMove && site.origin + config.basePath + path };
}
