import pg from 'pg';
import { StartError } from '../errors.ts';
import { splitQuery, withRequiredTls } from './tls.ts';

const SEARCH_PATH_OPTION = /(?<=^|\s)(?:-c\s*|--)search[_-]path=((?:\\.|\S)*)/gi;
const MAX_NAME_BYTES = 63;

/**
 * Takes the schemas out of a URL: `?schema=`, then a `search_path` in `options`. pg ignores the
 * first, and a pooler refuses or drops the second.
 */
export function readDatabaseUrl(url: string): { connectionString: string; schemas: string[] } {
  const [base, parameters] = splitQuery(url);
  const options = parameters.get('options') ?? '';
  const path = [...options.matchAll(SEARCH_PATH_OPTION)].at(-1)?.[1]?.replace(/\\(.)/g, '$1');
  const schemas = [...parameters.getAll('schema'), ...namesInPath(path ?? '')].filter(Boolean);
  if (!schemas.length) return { connectionString: withRequiredTls(url), schemas };

  const tooLong = schemas.find((name) => Buffer.byteLength(name) > MAX_NAME_BYTES);
  if (tooLong) {
    throw new StartError(`Bad setting: the schema ${tooLong} is over ${MAX_NAME_BYTES} bytes.`);
  }
  parameters.delete('schema');
  parameters.set('options', options.replace(SEARCH_PATH_OPTION, '').trim());
  parameters.delete('options', '');
  return { connectionString: withRequiredTls(`${base}?${parameters}`), schemas };
}

/** Two URLs lead to one database, so the schemas that either names hold for both. */
export function withSchemasOf(other: string | undefined, url: string): string {
  const [own, others] = [readDatabaseUrl(url).schemas, readDatabaseUrl(other ?? '').schemas];
  if (!others.length || own[0] === others[0]) return url;
  if (own.length) {
    throw new StartError(
      'Bad setting: DATABASE_URL and DATABASE_DIRECT_URL name different schemas.',
    );
  }
  const parameters = new URLSearchParams({ schema: others });
  return `${url}${url.includes('?') ? '&' : '?'}${parameters}`;
}

export function namesInPath(searchPath: string): string[] {
  return Array.from(
    searchPath.matchAll(/"((?:[^"]|"")*)"|[^\s,]+/g),
    ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare.toLowerCase(),
  ).filter(Boolean);
}

/** `schemas`, then those of the extensions: a database has each only once, wherever it was put. */
export async function searchPathFor(client: pg.ClientBase, schemas: string[]): Promise<string> {
  const { rows } = await client.query<{ name: string }>(`
    select nspname as name from pg_extension join pg_namespace home on home.oid = extnamespace
    where nspname <> 'pg_catalog' order by 1`);
  const names = new Set([...schemas, ...rows.map(({ name }) => name)]);
  return Array.from(names, pg.escapeIdentifier).join(', ');
}

/** Whether the connection needs no help to find `schemas` first. */
export async function startsIn(client: pg.ClientBase, schemas: string[]): Promise<boolean> {
  const { rows } = await client.query<{ name: string }>(
    'select unnest(current_schemas(false)) as name',
  );
  return schemas.every((name, place) => rows[place]?.name === name);
}

/**
 * SQL for the parameter `:name`, made the schema's own: locks and channels belong to the whole
 * database, which other apps may share.
 */
export const NAME_IN_SCHEMA = `coalesce(md5(nullif(current_schema(), 'public') || '.' || :name), :name)`;
