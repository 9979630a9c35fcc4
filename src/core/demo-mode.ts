import { databaseHostOf } from './db/tls.ts';
import { isLoopback } from './network.ts';

interface Signs {
  HOST: string;
  PUBLIC_URL?: string;
  DATABASE_URL?: string;
  ADMIN_EMAIL?: string;
  ADMIN_PASSWORD?: string;
  NODE_ENV?: string;
  /** Where Compose publishes the port. Null outside Compose. */
  published: { host: string } | null;
}

/** The first setting that points to production, in words. With none, DEMO=auto is the demo. */
export function signOfProduction(settings: Signs): string | undefined {
  const { HOST, PUBLIC_URL, DATABASE_URL, NODE_ENV = 'development', published } = settings;
  if (PUBLIC_URL && !isLoopback(new URL(PUBLIC_URL).hostname)) return 'PUBLIC_URL is public';
  if (!isLoopback(published?.host ?? HOST))
    return `${published ? 'PUBLISH_HOST' : 'HOST'} is not loopback`;
  if (settings.ADMIN_EMAIL || settings.ADMIN_PASSWORD) return 'a first administrator is set';
  if (!/^(development|test)$/.test(NODE_ENV)) return `NODE_ENV is ${NODE_ENV}`;
  const database = DATABASE_URL ? databaseHostOf(DATABASE_URL) : 'localhost';
  const isOwn = isLoopback(database) || (published && database === 'postgres');
  return isOwn ? undefined : 'DATABASE_URL names another host';
}
