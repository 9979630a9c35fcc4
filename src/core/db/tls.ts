import pg from 'pg';
import { messageOf } from '../errors.ts';
import { isPrivate } from '../network.ts';

/** A URL without its query, and the query. Not `new URL`, which refuses one that names a socket. */
export function splitQuery(url: string): [base: string, parameters: URLSearchParams] {
  const [, base = '', query] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  return [base, new URLSearchParams(query)];
}

/** The host of a Postgres URL as pg reads it, with a Unix socket as `localhost`. */
export function databaseHostOf(url: string): string {
  // Without its query, since pg would open the certificates that are named there.
  const [base, parameters] = splitQuery(url);
  const host = parameters.get('host') ?? new pg.Client(base).host;
  return host.startsWith('/') ? 'localhost' : host;
}

function withMode(url: string, sslmode: string): string {
  const [base, parameters] = splitQuery(url);
  parameters.set('sslmode', sslmode);
  // To libpq this means the trusted CAs, which Node uses when it is given none. pg would open it as a file.
  parameters.delete('sslrootcert', 'system');
  return `${base}?${parameters}`;
}

/** The URL, made to demand TLS and a valid certificate wherever it should. */
export function withRequiredTls(url: string): string {
  const [, parameters] = splitQuery(url);
  const mode = parameters.get('sslmode') ?? parameters.get('ssl') ?? process.env.PGSSLMODE;
  const isRequired =
    parameters.get('sslrootcert') === 'system' ||
    // pg checks the certificate under `require` too, but has announced that it will stop.
    (mode === 'require' && !parameters.has('uselibpqcompat')) ||
    (!mode && !isPrivate(databaseHostOf(url)));
  return isRequired ? withMode(url, 'verify-full') : url;
}

/** Settles `prefer` and `allow`, which pg takes for `require`, by asking the server whether it has TLS. */
export async function withOfferedTls(url: string): Promise<string> {
  const [base, parameters] = splitQuery(url);
  const isOptional = /^(prefer|allow)$/.test(parameters.get('sslmode') ?? '');
  if (!isOptional || parameters.get('sslrootcert') === 'system') return url;
  const secure = withMode(url, parameters.has('sslrootcert') ? 'verify-full' : 'no-verify');
  const where = [...parameters].filter(([name]) => /^(host|port)$/.test(name));
  const probe = new pg.Client({
    connectionString: `${base}?${new URLSearchParams(where)}`,
    ssl: true,
    connectionTimeoutMillis: 5000,
  });
  const failure = await probe.connect().then(() => '', messageOf);
  await probe.end();
  return /does not support SSL/.test(failure) ? withMode(url, 'disable') : secure;
}
