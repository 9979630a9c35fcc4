import { existsSync, readFileSync } from 'node:fs';
import type { FastifyServerOptions } from 'fastify';
import type { Config } from '../../config.ts';
import { isLoopback, isPrivate } from '../network.ts';

const ROUTES = '/proc/net/route';

/** Whose `X-Forwarded-For` is believed. */
export function trustedProxies(
  { TRUST_PROXY, published }: Pick<Config, 'TRUST_PROXY' | 'published'>,
  routes = existsSync(ROUTES) ? readFileSync(ROUTES, 'utf8') : '',
): FastifyServerOptions['trustProxy'] {
  if (typeof TRUST_PROXY === 'number') return (_address, hop) => hop < TRUST_PROXY;
  if (TRUST_PROXY !== undefined) return TRUST_PROXY;

  // Where Docker forwards a port, a visitor from the internet can arrive from the gateway's address.
  // Not so when the port is published on loopback alone: then that is a proxy on the host.
  const forwarders = published && isLoopback(published.host) ? [] : gatewaysIn(routes);
  // One hop only. Behind it may be a neighbour on the network, or that same gateway.
  return (address = '', hop) =>
    hop === 0 && isPrivate(address) && !forwarders.includes(address.replace(/^::ffff:/, ''));
}

/** Linux lists a default route as destination 0, and its gateway in hex, last byte first. */
function gatewaysIn(routes: string): string[] {
  return Array.from(routes.matchAll(/^\S+\t00000000\t(\w{8})/gm), ([, hex = '']) =>
    Buffer.from(hex, 'hex').reverse().join('.'),
  );
}
