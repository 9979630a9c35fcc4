import assert from 'node:assert/strict';
import { jsonSchemaOf } from '../../src/core/http/endpoint.ts';
import { exampleOf } from '../../src/core/openapi/examples.ts';
import { pointersIn, withPointers } from './examples.ts';
import { sql } from './stores.ts';

/** Stands in each free text of the records that `addOneOfEach` makes. */
export const MARK = 'Only its owner reads this';

/** All that the app serves but static files, also what a plugin has added straight to Fastify. */
export function routesOf(app) {
  return app.servedRoutes
    .filter(({ config }) => !config.staticFile)
    .flatMap(({ method, url, config }) =>
      [method].flat().map((each) => ({ ...config, method: each, path: url })),
    )
    .filter(({ method }) => method !== 'HEAD');
}

const schemaOf = ({ body }) => (body ? jsonSchemaOf(body, 'input') : { type: 'object' });

/** Without its pointers, whose examples lead nowhere. */
function exampleFor(route) {
  const example = exampleOf(schemaOf(route));
  for (const { field } of pointersIn(schemaOf(route))) delete example[field];
  return example;
}

/** With a valid body, so that a route which forgets to check the owner gets as far as the change. */
export function send(client, route, id) {
  const { method, path } = route;
  const body = method === 'GET' ? undefined : path.includes(':') ? exampleFor(route) : {};
  return client.send(method, path.replace(/:\w+/g, id), body);
}

/** Whether a path belongs to a resource, whose rules its own test knows. */
export const isOfResource = ({ features }, path) =>
  features.some(
    ({ name, table }) => table && `${path}/`.replace(/^\/api/, '').startsWith(`/${name}/`),
  );

/**
 * Gives `owner` a record of every feature, made from the example of the route that creates one. The
 * rules of a resource may refuse that.
 */
export async function addOneOfEach(app, owner) {
  const makers = routesOf(app).filter(
    ({ status, public: open, path, rule }) =>
      status === 201 && !open && !path.includes(':') && rule.roles.length === 0,
  );
  const made = new Map();

  async function add(path) {
    if (made.has(path)) return made.get(path);
    const route = makers.find((each) => each.path === path);
    const marked = JSON.stringify(exampleFor(route)).replaceAll(/"Example \w+"/g, `"${MARK}"`);
    const input = await withPointers(schemaOf(route), JSON.parse(marked), add);
    const { status, text, body } = await owner.send(route.method, path, input);
    assert.equal(
      status,
      201,
      `${path} refuses its own example, so it cannot be probed. Give its fields valid .meta({ examples }): ${text}`,
    );
    made.set(path, body);
    return body;
  }
  for (const { path } of makers)
    await add(path).catch((error) => {
      if (!isOfResource(app, path)) throw error;
    });
}

/** By table. */
export async function rowsOf({ DATABASE_URL }, ownerId) {
  const query = `select table_name from information_schema.columns where column_name = 'owner_id' order by 1`;
  const rows = {};
  for (const { table_name } of await sql(DATABASE_URL, query)) {
    const owned = `select * from "${table_name}" t where owner_id = $1 order by t::text`;
    rows[table_name] = await sql(DATABASE_URL, owned, [ownerId]);
  }
  return rows;
}

/** One of each table. */
export const idsIn = (rows) => [
  ...new Set(Object.values(rows).flatMap(([first]) => String(first?.id).match(/.{36}/) ?? [])),
];
