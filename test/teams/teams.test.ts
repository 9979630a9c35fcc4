import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as fc from 'fast-check';
import { deleteUser } from '../../src/features/accounts/index.ts';
import { ChosenSlug, inventSlug, isSlug } from '../../src/features/teams/slug.ts';
import { assertInvalid, clientOf, PASSWORD, startApp } from '../support/app.ts';
import { holdLock } from '../support/held.ts';
import { needs, statusesOf, teamOf } from './support.ts';

const { app, config, db, newUser, signIn, signInAdmin } = await startApp();
const [ann, bob] = [await newUser('Ann'), await newUser('Bob')];

const rolesIn = async ({ id: teamId }) =>
  (await db.prisma.teamRole.findMany({ where: { teamId } })).map(({ role }) => role).sort();
const deleteAccount = (user) => user.delete('/api/account', { password: PASSWORD });
const holdTeam = (t, { id }) =>
  holdLock(t, config, 'select from teams where id = $1 for update', [id]);

test('the demo has one team, of john and jen, and nobody else is given one', async () => {
  for (const name of ['john', 'jen']) {
    const { items } = (await (await signIn(name, 'welcome')).get('/api/teams')).body;
    assert.deepEqual(
      items.map(({ slug }) => slug),
      ['hill-walkers'],
    );
  }
  for (const user of [await signInAdmin(), await newUser()])
    assert.deepEqual((await user.get('/api/teams')).body, { items: [], nextCursor: null });

  await (await signIn('john', 'welcome')).delete('/api/teams/hill-walkers');
  await startApp({ DATABASE_URL: config.DATABASE_URL });
  assert.equal(await db.prisma.team.count(), 0);
});

test('make, rename and delete a team', async () => {
  const { status, body, headers } = await ann.post('/api/teams', { name: 'Acme', slug: 'ACME' });
  assert.deepEqual([status, headers.location], [201, '/api/teams/acme']);
  assert.deepEqual(Object.keys(body), ['id', 'name', 'slug', 'role', 'timeZone', 'createdAt']);
  assert.deepEqual((await ann.get(headers.location)).body, { ...body, role: 'owner' });

  const rename = (name) =>
    ann.patch(headers.location, { name, slug: 'other' }, { 'if-match': headers.etag });
  assert.deepEqual((await rename('Acme Ltd')).body, { ...body, name: 'Acme Ltd' });
  assert.equal((await rename('Stale')).status, 412);
  assert.deepEqual((await ann.get('/api/teams/acme/members')).body.items, [
    { id: ann.id, name: 'Ann', username: ann.username, role: 'owner' },
  ]);
  assert.deepEqual((await ann.get('/api/account/export')).body.teams, [
    { ...body, name: 'Acme Ltd' },
  ]);

  assert.equal((await ann.submit('/teams/acme/delete', { confirmation: 'Acme' })).status, 422);
  assert.equal((await ann.delete(headers.location)).status, 204);
  assert.equal((await ann.get('/t/acme')).status, 404);
});

test('a slug is made from any name, and is one that nobody can ask for', async () => {
  assert.match(inventSlug('Đội  Phở & Co.'), /^doi-pho-co--[0-9a-f]{8}$/);
  assert.match((await teamOf(ann, '登山部')).slug, /^team--[0-9a-f]{8}$/);
  const property = fc.property(fc.string({ unit: 'binary', maxLength: 100, size: 'max' }), (name) =>
    [name, `${'a '.repeat(20)}${name}`]
      .map(inventSlug)
      .every((slug) => isSlug(slug) && !ChosenSlug.safeParse(slug).success),
  );
  fc.assert(property, { seed: 5 });
  for (const slug of ['a b', '../a', '-a', 'é', 'a'.repeat(41), (await teamOf(ann)).slug])
    assertInvalid(await bob.post('/api/teams', { name: 'A', slug }), 'slug');
});

test('a chosen slug goes to one team, and cannot be tried out at length', async () => {
  const ask = (user, slug) => user.post('/api/teams', { name: 'A', slug });
  const race = await Promise.all([ann, bob].map((user) => ask(user, 'wanted')));
  assert.deepEqual(statusesOf(race), [201, 409]);

  const limited = await startApp({ DATABASE_URL: config.DATABASE_URL, RATE_LIMIT: 'true' });
  const prober = clientOf(limited.app, { authorization: `Bearer ${(await newUser()).token}` });
  assert.equal((await ask(prober, 'free')).status, 201);
  for (let count = 0; count < 10; count++)
    assert.equal((await ask(prober, 'wanted')).body.code, 'slug_taken');
  assert.equal((await ask(prober, 'also-free')).status, 429);
  assert.equal((await ask(prober)).status, 201);
});

test('an API token reads teams, and changes none', async () => {
  const team = await teamOf(ann);
  for (const scope of ['read', 'write']) {
    const { token } = (await ann.post('/api/tokens', { name: 'a', scope })).body;
    const client = clientOf(app, { authorization: `Bearer ${token}` });
    assert.equal((await client.get(`${team.api}/members`)).status, 200);
    const changes = app.features
      .find(({ name }) => name === 'teams')
      .routes.filter(({ method }) => method !== 'GET');
    for (const { method, path } of changes) {
      const url = path.replace(':slug', team.slug).replace(':id', ann.id);
      assert.equal((await client.send(method, url, {})).status, 403, `${method} ${path}`);
    }
  }
});

test('the last owner cannot leave, step down or be deleted, until there is another', async () => {
  const owner = await newUser();
  const team = await teamOf(owner);
  await team.add(bob, 'editor');
  for (const reply of [
    await team.remove(owner),
    await team.setRole(owner, 'editor'),
    await deleteAccount(owner),
  ])
    assert.deepEqual([reply.status, reply.body.code], [409, 'last_owner']);
  await assert.rejects(deleteUser(app.services, owner.id), { code: 'last_owner' });

  await team.setRole(bob, 'owner');
  assert.equal((await deleteAccount(owner)).status, 204);
  assert.deepEqual(await rolesIn(team), ['owner']);
});

test('nor by an administrator, who is not told which team it is', needs('admin'), async () => {
  const team = await teamOf(ann, 'Secret');
  const { status, body, text } = await (await signInAdmin()).delete(`/api/admin/users/${ann.id}`);
  assert.deepEqual([status, body.code], [409, 'last_owner']);
  assert.doesNotMatch(text, /secret/i);
  assert.deepEqual(await rolesIn(team), ['owner']);
});

for (const [name, act, statuses] of [
  ['demote each other', (team, by, other) => team.setRole(other, 'viewer', by), [200, 403]],
  ['remove each other', (team, by, other) => team.remove(other, by), [204, 404]],
  ['step down', (team, by) => team.setRole(by, 'viewer', by), [200, 409]],
  ['leave', (team, by) => team.remove(by, by), [204, 409]],
  ['delete their accounts', (_, by) => deleteAccount(by), [204, 409]],
]) {
  test(`two owners who ${name} at once leave one`, async (t) => {
    const [a, b] = [await newUser(), await newUser()];
    const team = await teamOf(a);
    await team.add(b, 'owner');
    const lock = await holdTeam(t, team);
    const race = Promise.all([act(team, a, b), act(team, b, a)]);
    await lock.awaitWaiters(2);
    await lock.release();
    assert.deepEqual(statusesOf(await race), statuses);
    assert.equal((await rolesIn(team)).filter((role) => role === 'owner').length, 1);
  });
}

test('what an owner began before their demotion is refused', async (t) => {
  const team = await teamOf(ann);
  await team.add(bob, 'owner');
  const { id } = await team.invite('kept@example.com');
  const lock = await holdTeam(t, team);
  const demotion = team.setRole(bob, 'editor');
  await lock.awaitWaiters(1);
  const begun = [
    bob.patch(team.api, { name: 'Taken over' }),
    bob.post(`${team.api}/invitations`, { email: 'friend@example.com', role: 'owner' }),
    bob.delete(`${team.api}/invitations/${id}`),
    team.setRole(bob, 'owner', bob),
    bob.delete(team.api),
  ];
  await lock.awaitWaiters(1 + begun.length);
  await lock.release();
  assert.equal((await demotion).status, 200);
  assert.deepEqual(statusesOf(await Promise.all(begun)), [403, 403, 403, 403, 403]);
});

test('awkward input is refused, and a name stays text', async () => {
  const team = await teamOf(ann, '<b>"A" & B</b>');
  for (const path of ['/teams', team.home, `/teams/${team.slug}/delete`])
    assert.doesNotMatch((await ann.get(path)).text, /<b>/);
  for (const [path, status] of [
    // nginx refuses this one itself.
    ['/api/teams/a%00', process.env.TEST_PROXY_PORT ? 400 : 404],
    [`/t/${'a'.repeat(500)}`, 404],
    ['/invitations/accept?token=%00', 422],
    ['/register?invitation=%00&invitation=b', 303],
    ['/teams?cursor=a', 422],
    [`/teams/${team.slug}/members?cursor=a`, 422],
    [`/teams/${team.slug}/invitations?limit=0`, 422],
  ])
    assert.equal((await ann.get(path)).status, status, path);
  for (const path of ['/teams', `/teams/${team.slug}/invitations`, `/teams/${team.slug}`]) {
    assert.equal((await ann.submit(path, { name: ' ', email: 'a' })).status, 422, path);
    assert.ok((await ann.submit(`${path}?cursor=a`, { name: 'A' })).status < 500, path);
  }
});
