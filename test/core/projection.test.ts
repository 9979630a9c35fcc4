import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { z } from 'zod';
import { features } from '../../src/app.ts';
import { pageOf } from '../../src/core/db/paging.ts';
import { Problem } from '../../src/core/http/problem.ts';
import { route } from '../../src/core/http/route.ts';
import { project } from '../../src/core/projection/project.ts';
import { startApp } from '../support/app.ts';

const emails = [{ label: 'a', value: 'b' }];
const person = {
  id: '1',
  name: 'An',
  emails,
  boss: { boss: { name: 'Top', id: '3' } },
  none: null,
};

test('equal ways to write a projection give equal results', () => {
  for (const [texts, expected] of [
    [['id, name', '(id,name)', ' ( name , id , id ) '], { id: '1', name: 'An' }],
    [['emails.value', 'emails(value)'], { emails: [{ value: 'b' }] }],
    [
      ['emails', 'emails(*)', 'emails.*', 'emails, emails.value', 'emails.value, emails.label'],
      { emails },
    ],
    [['*', '*, id', '(id, *)'], person],
    [
      ['boss.boss.name', 'boss(boss(name))', 'boss.boss(name)'],
      { boss: { boss: { name: 'Top' } } },
    ],
    [['none.a, unknown, name.length, __proto__, constructor'], { none: null }],
  ]) {
    for (const text of texts) assert.deepEqual(project(person, text), expected, text);
  }
  assert.deepEqual(project([[person]], 'id'), [[{ id: '1' }]]);
});

test('strict names an unknown field', () => {
  assert.throws(() => project(person, '*, emails.nope', { strict: true }), {
    details: { values: { name: 'emails.nope' } },
  });
  assert.deepEqual(project(person, 'emails, id', { strict: true }), { emails, id: '1' });
});

test('malformed text is refused with its position', () => {
  for (const [text, position] of Object.entries({
    '(id': 4,
    'id))': 3,
    '(id)x': 5,
    '.id': 1,
    '': 1,
    '()': 2,
    'id,': 4,
    'id name': 4,
    '*.id': 2,
    'a..b': 3,
  })) {
    assert.throws(
      () => project(person, text),
      (error) => error.status === 400 && error.details.values.position === position,
      text,
    );
  }
  assert.throws(() => project(person, `${'a.'.repeat(32)}a`), { code: 'projection_too_deep' });
  assert.throws(() => project(person, 'a'.repeat(2001)), { code: 'projection_too_long' });
});

test('any text either selects a part of the value or is refused', () => {
  const text = fc
    .array(fc.constantFrom('id', 'emails', 'value', 'boss', '*', '.', ',', '(', ')', ' ', '\0'))
    .map((parts) => parts.join(''));
  const selectsPart = (each) => {
    try {
      assert.partialDeepStrictEqual(person, project(person, each));
    } catch (error) {
      assert.ok(error instanceof Problem, error);
    }
  };
  fc.assert(fc.property(text, selectsPart), { seed: 2, numRuns: 2000 });
});

const Person = z.object({
  id: z.string(),
  name: z.string(),
  emails: z.array(z.object({ label: z.string(), value: z.string() })),
});
const people = (projection) => ({
  name: 'people',
  routes: [
    route('GET', '/api/people', {
      public: true,
      response: pageOf(Person),
      projection,
      handler: () => ({ items: [person], nextCursor: 'c' }),
    }),
  ],
});
const { visitor, newUser } = await startApp(
  {},
  { features: [...features, people('(id, emails.value)')] },
);

test("a caller can only narrow a route's projection, and OpenAPI shows it", async () => {
  const ask = async (fields) =>
    (await visitor.get(`/api/people${fields ? `?fields=${fields}` : ''}`)).body;
  for (const fields of ['', '*', 'id,emails']) {
    assert.deepEqual(await ask(fields), {
      items: [{ id: '1', emails: [{ value: 'b' }] }],
      nextCursor: 'c',
    });
  }
  assert.deepEqual(await ask('id'), { items: [{ id: '1' }], nextCursor: 'c' });
  for (const field of ['name', 'emails.label', 'boss', 'id.length', 'constructor']) {
    assert.partialDeepStrictEqual(await ask(`*,${field}`), {
      status: 400,
      detail: `There is no field "${field}".`,
    });
  }
  const { paths } = (await visitor.get('/openapi.json')).body;
  const item =
    paths['/api/people'].get.responses[200].content['application/json'].schema.properties.items
      .items;
  assert.deepEqual(
    [item.required, Object.keys(item.properties.emails.items.properties)],
    [['id', 'emails'], ['value']],
  );
});

test('bad fields change nothing, and reach nothing outside the schema', async () => {
  const user = await newUser('Before');
  assert.equal((await user.patch('/api/account?fields=(id', { name: 'After' })).status, 400);
  assert.equal((await user.get('/api/secure/user/info?fields=passwordHash')).status, 400);
  assert.deepEqual((await user.get('/api/secure/user/info?fields=name')).body, { name: 'Before' });
});

test("a route's wrong projection stops the start", async () => {
  await assert.rejects(
    startApp({}, { features: [people('(id, nmae)')] }),
    /GET \/api\/people.*"nmae"/,
  );
});
