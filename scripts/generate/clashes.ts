import { existsSync, readdirSync, readFileSync } from 'node:fs';
import type { FastifyInstance } from 'fastify';
import { MIGRATIONS_FOLDER } from '../../src/core/db/migrations/run.ts';
import { readScripts } from '../../src/core/db/migrations/scripts.ts';
import { StartError } from '../../src/core/errors.ts';
import { isUnder } from '../../src/core/http/urls.ts';
import { type Table, tables } from '../../src/resources/table.ts';
import { modelNameOf } from '../diff/prisma.ts';
import { pathsOf } from '../feature-files.ts';
import { APP_FILE } from '../feature-list.ts';
import { readApp } from '../tree.ts';

/** With `adopt`, the table must be there. */
export function refuseClashes(
  { endpoints, features }: FastifyInstance,
  table: Table,
  variable: string,
  adopt = false,
): void {
  const { name, sqlName } = table;
  const models = readdirSync('prisma')
    .map((file) => readFileSync(`prisma/${file}`, 'utf8'))
    .join('\n');
  const route = endpoints.find(
    ({ path }) => isUnder(path, `/${name}`) || isUnder(path, `/api/${name}`),
  );
  const hasTable = tablesInMigrations().has(sqlName);
  const clash = [
    existsSync(`src/features/${name}`) && `src/features/${name}`,
    pathsOf(readApp(), name)[0],
    existsSync(`public/${name}`) && `public/${name}`,
    /^(docs|bundles)$/.test(name) && `/${name}`,
    features.some(({ ownerPrefix }) => ownerPrefix && isUnder(ownerPrefix.path, `/${name}`)) &&
      `the owners' prefix /${name}`,
    route && `the route ${route.path}`,
    new RegExp(`@@map\\("${sqlName}"\\)`).test(models) && `the table ${sqlName}`,
    hasTable && !adopt && `the table ${sqlName}. If that is yours, --adopt keeps it with its data`,
    new RegExp(`^model ${modelNameOf(table)} `, 'm').test(models) &&
      `the Prisma model ${modelNameOf(table)}. Give it another with --singular`,
    new RegExp(`import .*\\b${variable}\\b.* from`).test(readFileSync(APP_FILE, 'utf8')) &&
      `the name ${variable} in ${APP_FILE}`,
  ].find(Boolean);
  const hint = tables.has(name)
    ? ' To give it more fields, use --add.'
    : adopt && existsSync(`src/features/${name}`)
      ? ` First run: npm run remove -- ${name}`
      : '';
  if (clash) throw new StartError(`Nothing was written: "${name}" clashes with ${clash}.${hint}`);
  if (adopt && !hasTable)
    throw new StartError(`Nothing was written: no migration makes a table ${sqlName} to adopt.`);
}

/** The tables that the migrations leave behind, a removed feature's included. */
function tablesInMigrations(): Set<string> {
  const names = new Set<string>();
  for (const { kind, sql } of readScripts(MIGRATIONS_FOLDER)) {
    const statements =
      kind === 'U' ? [] : sql.matchAll(/\b(create|drop) table (?:if (?:not )?exists )?"?(\w+)/gi);
    for (const [, verb = '', name = ''] of statements) {
      if (/create/i.test(verb)) names.add(name.toLowerCase());
      else names.delete(name.toLowerCase());
    }
  }
  return names;
}
