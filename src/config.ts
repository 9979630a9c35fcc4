import { isIP } from 'node:net';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { loadEnvFile, signOfProduction } from './core/environment.ts';
import { StartError } from './core/errors.ts';
import { keptSecret } from './core/secrets.ts';

const flag = z.stringbool('must be true or false');
export const integer = (min: number, max: number) => {
  const rule = `must be a whole number from ${min} to ${max}`;
  return z.coerce.number(rule).int(rule).min(min, rule).max(max, rule);
};
const matching = (pattern: RegExp, rule: string) => z.string().regex(pattern, rule);

// In a URL, a # would end the password.
const noHash = z.regex(/^[^#]*$/, 'must have %23 in place of #');
const postgresUrl = matching(/^postgres(ql)?:\/\//, 'must begin with postgres://')
  .check(noHash)
  .refine((url) => URL.canParse(url.replace('@/', '@localhost/')), 'must be a valid URL');

const origin = z
  .url({ protocol: /^https?$/, abort: true, error: 'must be an http or https URL' })
  .refine((url) => new URL(url).href === `${new URL(url).origin}/`, 'must have no path')
  .transform((url) => new URL(url).origin);

const publicUrl = z
  .url({ protocol: /^https?$/, abort: true, error: 'must be an http or https URL' })
  .transform((text) => new URL(text))
  .refine(
    ({ href, origin, pathname }) =>
      href === origin + pathname && /^(\/[\w.~-]+)*\/?$/.test(pathname),
    'must have no query, and a path of only letters, digits and - _ . ~',
  )
  .transform(({ href }) => href.replace(/\/$/, ''));

const isProxy = (entry: string): boolean =>
  /^(loopback|linklocal|uniquelocal)$/.test(entry) || isIP(entry.replace(/\/\d{1,3}$/, '')) > 0;
const list = z.string().transform((text) => text.trim().split(/\s*,\s*/));
const proxies = list.refine(
  (entries) => entries.every(isProxy),
  'must be a number of proxies, a list of addresses or ranges, true or false',
);
const hops = z.string().regex(/^\d+$/, { abort: true }).transform(Number);

export const Settings = z.object({
  HOST: z.string().default('127.0.0.1'),
  PORT: integer(1, 65535).default(8080),
  PUBLIC_URL: publicUrl.optional(),
  HSTS_SUBDOMAINS: flag.default(false),
  DATABASE_URL: postgresUrl.optional(),
  DATABASE_DIRECT_URL: postgresUrl.optional(),
  DATABASE_PREPARE: flag.default(true),
  DATABASE_POOL_SIZE: integer(2, 1000).default(10),
  REDIS_URL: matching(
    /^(rediss?(\+cluster|\+sentinel)?:\/\/|none$)/,
    'must be a redis:// URL, or none',
  )
    .check(noHash)
    .optional(),
  DATA_DIR: z.string().default('.data'),
  JWT_SECRET: z
    .string()
    .refine((secret) => Buffer.byteLength(secret) >= 32, 'must be 32 bytes or more')
    .optional(),
  DEMO: z.union([z.literal('auto'), flag], 'must be true, false or auto').default(false),
  ADMIN_EMAIL: z.string().optional(),
  ADMIN_PASSWORD: z.string().optional(),
  SMTP_URL: z
    .url({ protocol: /^smtps?$/, error: 'must be an smtp:// or smtps:// URL' })
    .check(noHash)
    .optional(),
  MAIL_FROM: matching(/^.+@.+$/, 'must hold an email address').optional(),
  REGISTRATION: z
    .enum(['open', 'provider', 'invite', 'closed'], 'must be open, provider, invite or closed')
    .optional(),
  JOBS: flag.default(true),
  RATE_LIMIT: flag.default(true),
  TRUST_PROXY: z.union([hops, flag, proxies]).optional(),
  CORS_ORIGINS: list.pipe(z.array(origin)).default([]),
  LOG_LEVEL: z
    .enum(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'], {
      error: 'must be trace, debug, info, warn, error, fatal or silent',
    })
    .default('info'),
});

export type Settings = Omit<z.output<typeof Settings>, 'DEMO'> & {
  DEMO: boolean;
  /** Whether it is the demo only because DEMO is `auto`, and nothing points to production. */
  isDemoImplied: boolean;
  /** What kept DEMO=auto from being the demo. */
  productionSign?: string;
  /** Where Compose publishes the port on its host. Null outside Compose. */
  published: { host: string; port: string } | null;
};
export type Config = Settings & {
  PUBLIC_URL: string;
  JWT_SECRET: string;
  /** The two parts of PUBLIC_URL. The path is empty, or has no slash at its end. */
  origin: string;
  basePath: string;
  /** What all this was read from, for the features' own settings. */
  environment: Environment;
};
export type Environment = Record<string, string | undefined>;

/** The environment, with `.env` filling its gaps. An empty value counts as not set. */
export function readEnvironment(): Environment {
  loadEnvFile();
  return Object.fromEntries(Object.entries(process.env).filter(([, value]) => value !== ''));
}

/** A bad value stops the start with a line that names the setting, and never shows its value. */
export function parseSettings<T>(schema: z.ZodType<T>, environment: Environment): T {
  const { data, error } = schema.safeParse(environment);
  if (!error) return data;
  const faults = error.issues.map(({ path, message }) => `${String(path[0])} ${message}`);
  throw new StartError(`Bad setting: ${[...new Set(faults)].join('; ')}.`);
}

export function readSettings(environment: Environment): Settings {
  const given = parseSettings(Settings, environment);
  const { NODE_ENV, COMPOSE_ADDRESS = '' } = environment;
  const [, host, port] = /^\[?(.+?)\]?:(\d+)$/.exec(COMPOSE_ADDRESS) ?? [];
  const published = host && port ? { host, port } : null;
  const isAuto = given.DEMO === 'auto';
  const productionSign = isAuto ? signOfProduction({ ...given, NODE_ENV, published }) : undefined;
  const isDemoImplied = isAuto && !productionSign;
  const DEMO = isDemoImplied || given.DEMO === true;
  if (!DEMO && NODE_ENV === 'production' && !given.DATABASE_URL)
    throw new StartError('Bad setting: DATABASE_URL is required with NODE_ENV=production.');
  const DATA_DIR = resolve(given.DATA_DIR);
  return { ...given, DEMO, isDemoImplied, productionSign, published, DATA_DIR };
}

/** Stops the start where only the demo has a default. */
function requireProductionSettings(settings: Settings): void {
  const hasComposeDefault = (url = '') => settings.published && /^\w+:\/\/\w*:app@/.test(url);
  const missing = [
    !settings.JWT_SECRET && 'JWT_SECRET (32 bytes or more)',
    !settings.PUBLIC_URL && 'PUBLIC_URL',
    hasComposeDefault(settings.DATABASE_URL) && 'a POSTGRES_PASSWORD other than "app"',
    hasComposeDefault(settings.REDIS_URL) && 'a REDIS_PASSWORD other than "app"',
  ].filter(Boolean);
  if (missing.length === 0) return;
  const { productionSign: sign } = settings;
  const why = sign ? `The demo is off because ${sign}; DEMO=true` : 'DEMO=true';
  throw new StartError(
    `Bad setting: ${missing.join(' and ')} must be set outside the demo. ${why} runs the demo.`,
  );
}

export function readConfig(environment: Environment): Config {
  const settings = readSettings(environment);
  if (!settings.DEMO) requireProductionSettings(settings);
  if (settings.SMTP_URL && !settings.MAIL_FROM) {
    throw new StartError('Bad setting: MAIL_FROM is required with SMTP_URL.');
  }
  const PUBLIC_URL = settings.PUBLIC_URL ?? localOrigin(settings);
  const [, origin = PUBLIC_URL, basePath = ''] = /^(\w+:\/\/[^/]*)(.*)$/.exec(PUBLIC_URL) ?? [];
  return {
    ...settings,
    PUBLIC_URL,
    origin,
    basePath,
    environment,
    JWT_SECRET: settings.JWT_SECRET ?? keptSecret(join(settings.DATA_DIR, 'jwt-secret')),
  };
}

function localOrigin({ HOST, PORT, published }: Settings): string {
  if (published) return `http://localhost:${published.port}`;
  if (HOST === '0.0.0.0' || HOST === '::') return `http://localhost:${PORT}`;
  return `http://${isIP(HOST) === 6 ? `[${HOST}]` : HOST}:${PORT}`;
}
