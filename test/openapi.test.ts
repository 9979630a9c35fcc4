import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Validator } from '@seriousme/openapi-schema-validator';
import { startApp } from './support/app.ts';

const { app, visitor } = await startApp();
const { body: document } = await visitor.get('/openapi.json');
const operationOf = ({ method, path }) =>
  document.paths[path.replace(/:(\w+)/g, '{$1}')]?.[method.toLowerCase()];
const exampleIn = ({ example, schema }) => example ?? schema.examples?.[0];
const documented = app.endpoints.filter(
  ({ kind, undocumented }) => kind !== 'page' && !undocumented,
);

test('an independent validator accepts the document', async () => {
  const validator = new Validator();
  assert.deepEqual(await validator.validate(structuredClone(document)), { valid: true });
  assert.equal(validator.version, '3.1');
  assert.ok(validator.resolveRefs());
});

test('every API route has a summary, tag, security, examples and error replies', () => {
  assert.equal(
    new Set(documented.map((endpoint) => operationOf(endpoint).operationId)).size,
    documented.length,
  );
  for (const endpoint of documented) {
    const { operationId, summary, tags, security, responses, requestBody } = operationOf(endpoint);
    assert.ok(summary && tags.length === 1 && responses[503], operationId);
    assert.deepEqual(security, endpoint.public ? [] : [{ bearer: [] }], operationId);
    assert.ok(endpoint.public || responses[401].content, operationId);
    const bodies = [requestBody, responses[200], responses[201]].flatMap((each) =>
      Object.values(each?.content ?? {}),
    );
    for (const body of bodies) assert.notEqual(exampleIn(body), undefined, operationId);
  }
});

test('each example of a body is valid input', () => {
  for (const endpoint of documented.filter(({ body }) => body)) {
    const example = exampleIn(operationOf(endpoint).requestBody.content['application/json']);
    assert.equal(endpoint.body.safeParse(example).error, undefined, endpoint.path);
  }
});
