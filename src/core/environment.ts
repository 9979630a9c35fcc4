import { existsSync, readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';
import { databaseHostOf } from './db/tls.ts';
import { isLoopback } from './network.ts';

// Node begins a comment at any #, and Compose only after a space. The others are hidden from Node.
const INNER_HASH = /(?<=\S)#/g;
const STAND_IN = '\uE000';
const SECRET_WITH_COMMENT = /^(?:export )? *(\w*(?:PASSWORD|SECRET|KEY)) *= *[^\s'"`#].*[ \t]#/gm;

let loaded: string[] = [];

/** Fills the gaps of `process.env` from `.env`, in place of what an earlier call put there. */
export function loadEnvFile(): void {
  for (const name of loaded) delete process.env[name];
  const text = existsSync('.env') ? readFileSync('.env', 'utf8') : '';
  const values = parseEnv(text.replace(INNER_HASH, STAND_IN));
  loaded = Object.keys(values).filter((name) => !(name in process.env));
  for (const name of loaded) process.env[name] = values[name]?.replaceAll(STAND_IN, '#');

  for (const [, name = ''] of text.matchAll(SECRET_WITH_COMMENT)) {
    if (loaded.includes(name))
      console.warn(`In .env, ${name} ends before " #". Put quotes around the whole value.`);
  }
}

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
