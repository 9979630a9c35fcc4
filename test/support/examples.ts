import assert from 'node:assert/strict';

/** The pointers in the JSON Schema of a body. `path` makes what one points to; a member has none. */
export function pointersIn({ properties = {}, required = [] }) {
  return Object.entries(properties).flatMap(([field, schema]) => {
    const described = /"(?:An id from (\/api\/[\w-]+)|The user id of a member)"/;
    const [isPointer, path] = described.exec(JSON.stringify(schema)) ?? [];
    return isPointer ? { field, path, required: required.includes(field) } : [];
  });
}

/** The example of a body, with a new record behind each pointer that needs one, and the others null. */
export async function withPointers(schema, example, add) {
  const body = structuredClone(example);
  for (const { field, path, required } of pointersIn(schema))
    body[field] = required && path ? (await add(path)).id : null;
  return body;
}

let additions = 0;

/** Adds a record from the example in the OpenAPI document, as in `addExample(user, '/api/notes')`. */
export async function addExample(client, path) {
  const { paths } = (await (client.outside ?? client).get('/openapi.json')).body;
  const { schema, example = schema.examples[0] } =
    paths[path].post.requestBody.content['application/json'];
  // A feature may refuse a second record with the same URL.
  const unique = JSON.stringify(example).replaceAll(/"(https:[^"]+)"/g, `"$1/${++additions}"`);
  const body = await withPointers(schema, JSON.parse(unique), (each) => addExample(client, each));
  const reply = await client.post(path, body);
  assert.equal(reply.status, 201, `${path} refuses its own example: ${reply.text}`);
  return reply.body;
}
