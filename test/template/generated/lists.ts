// Runs inside the app that generate.check.ts makes.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { allPages, assertInvalid, startApp } from '../../support/app.ts';
import { addExample } from '../../support/examples.ts';
import { sql } from '../../support/stores.ts';
import { assertRoundTrips, awkwardText, recordsOf, upload } from '../../support/transfer.ts';

const { config, newUser } = await startApp();
const add = async (user, name, input) => (await user.post(`/api/${name}`, input)).body;
const exported = async (user, name, format) =>
  (await user.get(`/api/${name}/export?format=${format}`)).bytes;
const orNull = (arbitrary) => fc.option(arbitrary, { freq: 3 });

test('filters combine with each other, tags, a search, the order and the cursor', async () => {
  const user = await newUser();
  await sql(
    config.DATABASE_URL,
    `insert into order_lines (id, owner_id, "order", "select", price, due_date, link, mail, done, "group", search, tags, created_at)
     select gen_random_uuid(), $1, n, case when n % 3 = 0 then 'open' else 'in_progress' end, 1, now(), 'https://a.b', 'a@b',
       n % 2 = 0, case when n < 40 then true when n % 5 = 0 then false end, case when n % 7 = 0 then 'needle' end,
       case when n % 4 = 0 then '{red}'::text[] else '{}' end, now() - (n / 2 || ' s')::interval
     from generate_series(1, 3500) n`,
    [user.id],
  );
  const all = await allPages(user, '/api/order-lines?limit=200');
  const query = fc.record(
    {
      select: fc.constantFrom('open', 'in_progress'),
      done: fc.boolean(),
      group: fc.boolean(),
      q: fc.constant('needle'),
      tag: fc.constant('red'),
      sort: fc.constant('oldest'),
    },
    { requiredKeys: [] },
  );
  const property = fc.asyncProperty(query, async (asked) => {
    const { q, tag, sort, ...filters } = asked;
    const expected = (sort ? all.toReversed() : all)
      .filter((row) => Object.entries(filters).every(([field, value]) => row[field] === value))
      .filter((row) => (!q || row.search === q) && (!tag || row.tags.includes(tag)))
      .map(({ id }) => ({ id }));
    const path = `/api/order-lines?limit=150&kind=&fields=id&${new URLSearchParams(asked)}`;
    assert.deepEqual(await allPages(user, path), expected);
  });
  await fc.assert(property, { seed: 3, numRuns: 40, endOnFailure: true });
  assertInvalid(await user.get('/api/order-lines?done=maybe&select=x'), 'select', 'done');
  assert.match((await user.get('/order-lines/tags')).text, /href="\/order-lines\?tag=red"/);
});

test('MCP takes the same filters', async () => {
  const user = await newUser();
  const { projectId } = await addExample(user, '/api/tickets');
  const { id } = await add(user, 'tickets', { title: 'a', projectId, status: 'closed' });
  const params = { name: 'search_tickets', arguments: { projectId, status: 'closed' } };
  const accept = 'application/json, text/event-stream';
  const { text } = await user.post(
    '/mcp',
    { jsonrpc: '2.0', id: 1, method: 'tools/call', params },
    { accept },
  );
  const { items } = JSON.parse(/\{.*/.exec(text)[0]).result.structuredContent;
  assert.deepEqual(
    items.map((item) => item.id),
    [id],
  );
});

test('every type comes back from an export as it was', async () => {
  const record = fc.record({
    order: fc.integer(),
    select: fc.constantFrom('open', 'in_progress'),
    price: fc.constantFrom('-0.250', '7', `${'9'.repeat(30)}.10`),
    dueDate: fc.constantFrom('0001-01-01', '2024-02-29', '9999-12-31'),
    link: fc.constant('https://example.com/?a=1,2'),
    mail: fc.constant('-a@example.com'),
    done: fc.boolean(),
    group: orNull(fc.boolean()),
    user: orNull(fc.integer()),
    search: orNull(fc.oneof(awkwardText(), fc.constantFrom('', "'", "''"))),
    body: orNull(awkwardText()),
    tags: fc.array(awkwardText(), { maxLength: 3 }),
  });
  await assertRoundTrips(newUser, 'order-lines', ['json', 'csv'], record);
});

test('a file without ids adds each of its rows once, with the defaults', async () => {
  const user = await newUser();
  const file =
    'Order;Price;Link;Mail;Done\n1;2.5;a.example;a@b;TRUE\n1;2.5;a.example;a@b;TRUE\nx;1;a.example;a@b;';
  assert.partialDeepStrictEqual((await upload(user, 'order-lines', file)).body, {
    imported: 2,
    skipped: [{ position: 3 }],
  });
  assert.partialDeepStrictEqual((await upload(user, 'order-lines', file)).body, {
    imported: 0,
    duplicates: 2,
  });
  const [record] = await recordsOf(user, 'order-lines');
  assert.partialDeepStrictEqual(record, {
    done: true,
    select: 'open',
    dueDate: '2030-01-31',
    tags: ['a', 'b'],
  });
});

test("an import refuses each pointer to another owner's record, and follows one that came with it", async () => {
  const [user, other] = [await newUser(), await newUser()];
  const lesson = await addExample(user, '/api/classes');
  const [early, late] = [
    await add(user, 'people', { name: 'Early' }),
    await add(user, 'people', { name: 'Late' }),
  ];
  await user.patch(`/api/people/${early.id}`, { bossId: late.id });
  await user.patch(`/api/people/${late.id}`, { bossId: early.id });
  const fan = await add(user, 'people', { name: 'Fan', favouriteId: lesson.id });
  await add(user, 'people', { name: 'Under the fan', mentorId: fan.id });

  const { body } = await upload(other, 'people', await exported(user, 'people', 'csv'));
  assert.partialDeepStrictEqual(body, { imported: 4, skipped: [{ column: 'favouriteId' }] });
  assert.match(body.warnings[0].reason, /Mentor/);
  const [teacher, first, second] = await allPages(other, '/api/people?sort=oldest');
  assert.deepEqual([first.bossId, second.bossId], [second.id, first.id]);

  await upload(other, 'classes', await exported(user, 'classes', 'json'));
  assert.equal((await recordsOf(other, 'classes'))[0].teacherId, teacher.id);
  const again = await upload(
    other,
    'people',
    await exported(user, 'people', 'json'),
    '?update=true',
  );
  assert.partialDeepStrictEqual(again.body, { imported: 1, duplicates: 4 });
  assert.ok((await recordsOf(other, 'people')).at(-1).mentorId);
});
