import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { type ConnectionOptions, checkServerIdentity } from 'node:tls';
import { messageOf, StartError } from './errors.ts';

const SEVERAL_HOSTS = /^(rediss?)\+(cluster|sentinel):\/\/([^?]*@)?([^/?]+)\/?([^?]*)(.*)$/;
const EMBEDDED = /^redis:\/\/default:[0-9a-f]{64}@127\.0\.0\.1:\d+$/;

export function parseRedisUrl(url: string) {
  const [, scheme, kind, credentials = '', hosts = '', path, query] = SEVERAL_HOSTS.exec(url) ?? [];
  const toUrl = (host: string) => `${scheme}://${credentials}${host}/${path}${query}`;
  const urls = (kind ? hosts.split(',').map(toUrl) : [url]).map((each) => URL.parse(each));
  const valid = urls.filter((each) => each !== null);
  const [first] = valid;
  if (!first || valid.length < urls.length)
    throw new StartError('Bad setting: REDIS_URL is not a valid URL.');

  const nodes = valid.map(({ hostname, port }) => ({
    host: hostname.replace(/^\[|\]$/g, ''),
    port: Number(port),
  }));
  // A plus sign in a password is no space.
  first.search = first.search.replaceAll('+', '%2B');
  const parameters = first.searchParams;
  const ca = parameters.get('sslrootcert');
  if (ca && first.protocol !== 'rediss:')
    throw new StartError('Bad setting: with sslrootcert, REDIS_URL must begin with rediss.');
  const names = nodes.map(({ host }) => host).filter((host) => !isIP(host));
  const servername = parameters.get('servername') ?? (nodes.length === 1 ? names[0] : undefined);
  const listed = valid
    .map(({ host }) => host)
    .sort()
    .join();
  return {
    kind,
    nodes,
    hosts: listed,
    firstNodeUrl: first.href,
    username: decoded(first.username) || (parameters.get('username') ?? ''),
    password: decoded(first.password) || (parameters.get('password') ?? ''),
    /** The database's number, or the name of Sentinel's master. */
    path: decoded(first.pathname.slice(1)),
    /** The embedded Redis, known by its generated password, has another port at each start. */
    address: EMBEDDED.test(url) ? 'embedded' : listed,
    tls:
      first.protocol === 'rediss:'
        ? { ...tlsOptions(names, servername), ca: readCa(ca) }
        : undefined,
    sentinelUsername: parameters.get('sentinelUsername') ?? undefined,
    sentinelPassword: parameters.get('sentinelPassword') ?? undefined,
  };
}

// Clusters and Sentinels announce their nodes by IP address, which certificates seldom hold.
function tlsOptions(names: string[], servername?: string): ConnectionOptions {
  return {
    servername,
    checkServerIdentity: (host, certificate) =>
      names.some((name) => !checkServerIdentity(name, certificate))
        ? undefined
        : checkServerIdentity(host, certificate),
  };
}

function readCa(file: string | null): Buffer | undefined {
  try {
    return file && file !== 'system' ? readFileSync(file) : undefined;
  } catch (error) {
    throw new StartError(`Bad setting: sslrootcert in REDIS_URL: ${messageOf(error)}`);
  }
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw new StartError('Bad setting: in REDIS_URL, write a percent sign as %25.');
  }
}
