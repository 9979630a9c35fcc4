import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { test } from 'node:test';
import { decodeHTML } from 'entities';
import { waitUntil } from '../../../scripts/embedded/system.ts';
import { file } from '../../../src/features/files/index.ts';
import { field, resource } from '../../../src/resources/index.ts';
import { assertInvalid, urlOf } from '../../support/app.ts';
import { routesOf } from '../../support/probes.ts';
import { add, callTool, itemsOf, startWith, wordsIn } from './support.ts';

const read = ['owner', { user: 'tenantId' }];
const Flats = resource('flats', {
  fields: { name: field.string() },
  access: { read: ['owner', 'tenant'], delete: ['owner', 'tenant'] },
});
const Leases = resource('leases', {
  fields: {
    name: field.string(),
    flatId: field.ref('flats'),
    tenantId: field.member(),
    rent: field.money('EUR'),
    tags: field.tags(),
    contract: file(),
  },
  teamOnly: true,
  import: true,
  history: true,
  access: { read },
  panels: { rent: { sum: 'rent' }, byFlat: { sum: 'rent', by: 'flatId' } },
});
const Receipts = resource('receipts', {
  fields: { leaseId: field.parent('leases'), note: field.string() },
});
const Repairs = resource('repairs', {
  fields: { leaseId: field.ref('leases'), what: field.string() },
  access: {
    read: ['owner', { role: 'tenant', user: 'leaseId.tenantId' }],
    create: ['owner', { role: 'tenant', user: 'leaseId.tenantId' }],
  },
});

const app = await startWith([
  Flats.feature(),
  Leases.feature({ teamRoles: ['tenant'] }),
  Receipts.feature(),
  Repairs.feature(),
]);
const [team, owner, tenant, neighbour] = await app.newTeam('tenant', 'tenant');
const flat = await add(owner, 'flats', { name: 'Attic' });

async function leaseOf({ id: tenantId }, word, rent) {
  const lease = await add(owner, 'leases', {
    name: `${word} lease`,
    flatId: flat.id,
    tenantId,
    rent,
    tags: [`${word}tag`],
  });
  await owner.put(
    `/api/leases/${lease.id}/contract?name=${word}.txt`,
    Buffer.from(`${word} terms`),
    {
      'content-type': 'text/plain',
    },
  );
  await add(owner, 'receipts', { leaseId: lease.id, note: `${word} receipt` });
  await add(owner, 'repairs', { leaseId: lease.id, what: `${word} repair` });
  return lease;
}
const [own, hidden] = [
  await leaseOf(tenant, 'shown', '100.00'),
  await leaseOf(neighbour, 'secret', '677.00'),
];

const at = (path) => async (client, id) => (await client.get(path.replace(':id', id))).text;
// Each shows a word or an amount of a lease to whoever may read it.
const PLACES = {
  list: at('/api/leases'),
  'list page': at('/leases'),
  record: at('/api/leases/:id'),
  'record page': at('/leases/:id'),
  projection: at('/api/leases?fields=(name)'),
  children: at('/api/receipts'),
  "the children's filter": at('/receipts?leaseId=:id'),
  'a list along a path': at('/api/repairs'),
  "a target's page": at(`/flats/${flat.id}`),
  picker: at('/repairs/new?leaseId=:id'),
  totals: at('/api/leases/totals?sum=rent&by=tenantId'),
  panels: at('/'),
  tags: at('/api/leases/tags'),
  'tags page': at('/leases/tags'),
  search: at('/api/leases?q=lease'),
  'search by a title': at('/api/repairs?q=lease'),
  history: at('/api/leases/:id/history'),
  'history page': at('/leases/:id/history'),
  'CSV export': at('/api/leases/export?format=csv'),
  'JSON export': at('/api/leases/export?format=json'),
  file: at('/api/leases/:id/contract'),
  MCP: async (client) => (await callTool(client, 'search_leases', {})).text,
  'MCP record': async (client, id) => (await callTool(client, 'get_lease', { id })).text,
};

for (const [place, textAt] of Object.entries(PLACES))
  test(`${place}: a tenant finds their own lease, and nothing of another's`, async () => {
    assert.match(await textAt(owner, hidden.id), /secret|[67]77\.00/);
    assert.match(await textAt(tenant, own.id), /shown|100\.00/);
    assert.doesNotMatch(await textAt(tenant, hidden.id), /secret|[67]77\.00/);
  });

test('counts, and the message of a refused delete, leave it out', async () => {
  assert.deepEqual(await itemsOf(tenant, 'leases/totals'), [{ key: null, count: 1 }]);
  const { status, text } = await tenant.submit(`/flats/${flat.id}/delete`);
  assert.equal(status, 409);
  assert.match(wordsIn(text), /\b1 lease/i);
  assert.match(wordsIn((await owner.submit(`/flats/${flat.id}/delete`)).text), /\b2 leases/i);
});

test('a reference to it is 422, like one to nothing', async () => {
  assertInvalid(await tenant.post('/api/repairs', { leaseId: hidden.id, what: 'Tap' }), 'leaseId');
  assert.equal((await tenant.post('/api/repairs', { leaseId: own.id, what: 'Tap' })).status, 201);
});

test('events tell a member of their own lease alone, and an outsider of nothing', async (t) => {
  assert.equal((await tenant.get('/api/events')).status, 403);
  const editor = await team.add(await app.newUser(), 'editor');
  const own = await leaseOf(editor, 'third', '1.00');
  const headers = { authorization: `Bearer ${editor.token}` };
  const [stream] = await once(
    get(`${await urlOf(app.app)}${team.home}/api/events`, { headers }),
    'response',
  );
  t.after(() => stream.destroy());
  let heard = '';
  stream.on('data', (chunk) => {
    heard += chunk;
  });
  await owner.patch(`/api/leases/${hidden.id}`, { name: 'secret lease!' });
  await owner.patch(`/api/leases/${own.id}`, { name: 'shown lease!' });
  assert.ok(await waitUntil(() => heard.includes(own.id), 10));
  assert.ok(!heard.includes(hidden.id), heard);
});

test('history does not show what a record once referred to, where the user may not read that', async () => {
  const moved = await add(owner, 'leases', {
    name: 'Moved',
    flatId: flat.id,
    tenantId: neighbour.id,
    rent: '1',
  });
  await owner.patch(`/api/leases/${moved.id}`, { tenantId: tenant.id });
  for (const [path, trace] of [
    [`/api/leases/${moved.id}/history`, neighbour.id],
    [`/leases/${moved.id}`, 'from The tenant'],
  ]) {
    assert.ok((await owner.get(path)).text.includes(trace), path);
    const { status, text } = await tenant.get(path);
    assert.deepEqual([status, text.includes(trace)], [200, false], path);
  }
  await owner.delete(`/api/leases/${moved.id}`);
});

test('an outsider is refused by every other route of the team, and is linked to none', async () => {
  const paths = routesOf(app.app).flatMap(({ method, path }) => (method === 'GET' ? path : []));
  const others = [
    ...paths.filter((path) =>
      /^(\/api)?\/teams\/:\w+\/(members|invitations|activity|export)/.test(path),
    ),
    ...paths
      .filter((path) => /^(\/api)?\/(bookmarks|contacts|follow-ups)/.test(path))
      .map((path) => `/t/:slug${path}`),
  ];
  assert.ok(others.length > 3);
  const outside = await app.signIn(tenant.username);
  for (const path of others) {
    const { status } = await outside.get(path.replace(/:\w+/, team.slug).replace(/:\w+/g, own.id));
    assert.equal(status, 403, path);
  }
  for (const page of ['/', '/leases', `/leases/${own.id}`]) {
    const links = (await tenant.get(page)).text.match(/(?<=<a [^>]*href=")\/[^"]*/g);
    for (const link of new Set(links))
      assert.ok((await outside.get(decodeHTML(link))).status < 400, `${link} on ${page}`);
  }
});

test('teamOnly has no personal API, and its page and a sign-in lead to the team', async () => {
  const person = await app.signIn(tenant.username);
  assert.equal((await person.get('/api/leases')).status, 404);
  assert.equal((await person.get('/leases')).headers.location, `${team.home}/leases`);
  const { headers } = await app.visitor.submit('/login', {
    username: tenant.username,
    password: 'a long password',
  });
  assert.match(headers.location, new RegExp(`^${team.home}/?$`));
});

test("a list under a row rule reads none of other people's rows", async () => {
  const { query } = app.db;
  await query.execute(
    `insert into leases (id, owner_id, name, flat_id, tenant_id, rent)
     select gen_random_uuid(), :team, 'more', :flat, :neighbour, 1 from generate_series(1, 5000)`,
    { team: team.id, flat: flat.id, neighbour: neighbour.id },
  );
  await query.execute('analyze leases');
  const read = await app.db.transaction(async (db) => {
    const context = {
      ...app,
      db,
      user: tenant,
      owner: { id: team.id, path: team.home, role: 'tenant' },
    };
    const count = async () =>
      (
        await db.prisma
          .$queryRaw`select (seq_tup_read + idx_tup_fetch)::int as n from pg_stat_xact_user_tables where relname = 'leases'`
      )[0].n;
    const before = await count();
    assert.equal((await Leases.list(context)).items.length, 1);
    assert.ok((await Repairs.list(context)).items.length > 0);
    return (await count()) - before;
  });
  assert.ok(read < 20, `${read} rows`);
});
