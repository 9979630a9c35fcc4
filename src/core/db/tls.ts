import pg from 'pg';
import { isPrivate } from '../network.ts';

/** The host of a Postgres URL as pg reads it, with a Unix socket as `localhost`. */
export function databaseHostOf(url: string): string {
  // Without its query, since pg would open the certificates that are named there.
  const [base = '', query] = url.split('?');
  const host = new URLSearchParams(query).get('host') ?? new pg.Client(base).host;
  return host.startsWith('/') ? 'localhost' : host;
}

/** A URL that says nothing of TLS gets it, with a checked certificate, on the way to the internet. */
export function withTlsByDefault(url: string): string {
  const saysItself = /[?&]ssl(mode)?=/.test(url) || Boolean(process.env.PGSSLMODE);
  if (saysItself || isPrivate(databaseHostOf(url))) return url;
  return `${url}${url.includes('?') ? '&' : '?'}sslmode=verify-full`;
}
