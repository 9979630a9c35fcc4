import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';
import { assertInvalid, clientOf, PASSWORD, startApp } from '../support/app.ts';
import { holdLock } from '../support/held.ts';
import { sql } from '../support/stores.ts';
import { needs, statusesOf, teamOf, tokenIn } from './support.ts';

const { config, db, jobs, visitor, newUser, signIn, signInAdmin } = await startApp();
const [ann, guest] = [await newUser('Ann'), await newUser()];

const newAddress = () => `${randomUUID()}@example.com`;
const accept = (user, { token }) => user.post('/api/invitations/accept', { token });
const register = (email, invitation) =>
  visitor.post('/api/auth/register', { name: 'New', email, password: PASSWORD, invitation });
const hasAccount = async (email) => (await db.prisma.user.count({ where: { email } })) > 0;

async function invitationsMailedTo(email) {
  await jobs.runDue();
  const query = `select text from outbox where recipient = $1 and text like '%/invitations/%'`;
  return (await sql(config.DATABASE_URL, query, [email])).map(({ text }) => text);
}

test('it works once, for its address in any letter case, and opening it uses nothing up', async () => {
  const team = await teamOf(ann);
  const { status, headers, body } = await ann.post(`${team.api}/invitations`, {
    email: guest.email.toUpperCase(),
    role: 'viewer',
    mail: false,
  });
  const { url, ...listed } = body;
  assert.deepEqual([status, headers['cache-control']], [201, 'no-store']);
  assert.deepEqual((await ann.get(headers.location)).body, listed);
  assert.deepEqual((await ann.get(`${team.api}/invitations`)).body.items, [listed]);

  for (const client of [visitor, guest, ann])
    assert.match((await client.get(url.slice(config.origin.length))).text, /Join Acme/);
  const invitation = { token: tokenIn(url) };
  assertInvalid(await accept(await newUser(), invitation), 'token');
  assert.partialDeepStrictEqual((await accept(guest, invitation)).body, {
    id: team.id,
    role: 'viewer',
  });
  await team.remove(guest, guest);
  assertInvalid(await accept(guest, invitation), 'token');
});

test('someone new joins by registering, and a bad invitation makes no account', async () => {
  const [team, email, other] = [await teamOf(ann), newAddress(), newAddress()];
  const { token } = await team.invite(email);
  assertInvalid(await register(email, 'made-up'), 'invitation');
  assertInvalid(await register(other, token), 'email');
  assert.deepEqual([await hasAccount(email), await hasAccount(other)], [false, false]);

  assert.equal((await register(email.toUpperCase(), token)).status, 201);
  assert.equal((await (await signIn(email)).get(team.api)).body.role, 'editor');
});

test('one that dies during the registration makes no account', async (t) => {
  const [team, email] = [await teamOf(ann), newAddress()];
  const { id, token } = await team.invite(email);
  const lock = await holdLock(t, config, 'delete from team_invitations where id = $1', [id]);
  const registration = register(email, token);
  await lock.awaitWaiters(1);
  await lock.release();
  assertInvalid(await registration, 'invitation');
  assert.equal(await hasAccount(email), false);
});

test('the mail has a token of its own, neither is stored, and in a race one wins', async () => {
  const [team, user] = [await teamOf(ann), await newUser()];
  const shown = await team.invite(user.email, 'editor', { mail: true });
  const [text] = await invitationsMailedTo(user.email);
  assert.match(text, /Ann has invited you to the team “Acme”, with the role Editor/);
  const mailed = { token: tokenIn(text) };
  assert.notEqual(mailed.token, shown.token);

  const stored = JSON.stringify([
    await sql(config.DATABASE_URL, 'select * from team_invitations'),
    await sql(config.DATABASE_URL, 'select * from public_jobs.job'),
  ]);
  assert.ok(!stored.includes(shown.token) && !stored.includes(mailed.token));

  assert.match((await visitor.get(`/invitations/accept?token=${mailed.token}`)).text, /Join Acme/);
  const race = await Promise.all([mailed, shown, mailed].map((each) => accept(user, each)));
  assert.deepEqual(statusesOf(race), [200, 422, 422]);
});

const DEATHS = {
  'it expires': ({ id }) =>
    db.prisma.teamInvitation.update({ where: { id }, data: { expiresAt: new Date() } }),
  'it is withdrawn': ({ team, id }) => ann.delete(`${team.api}/invitations/${id}`),
  'it is replaced': ({ team, email }) => team.invite(email, 'viewer'),
  'its team is deleted': ({ team }) => ann.delete(team.api),
  'its sender is demoted, and promoted again': async ({ team, sender }) => {
    await team.setRole(sender, 'editor');
    await team.setRole(sender, 'owner');
  },
  'its sender leaves, and comes back': async ({ team, sender }) => {
    await team.remove(sender, sender);
    await team.add(sender, 'owner');
  },
  'its sender is deleted': ({ sender }) => sender.delete('/api/account', { password: PASSWORD }),
  'its sender is locked, and unlocked': async ({ sender }) => {
    const admin = await signInAdmin();
    for (const status of ['locked', 'active'])
      await admin.patch(`/api/admin/users/${sender.id}`, { status });
  },
};

for (const [name, kill] of Object.entries(DEATHS)) {
  const options = name.includes('locked') ? needs('admin') : {};
  test(`it is dead, and is not mailed, once ${name}`, options, async () => {
    const team = await teamOf(ann);
    const sender = await team.add(await newUser(), 'owner');
    const invitation = await team.invite(guest.email, 'owner', { by: sender, mail: true });
    await kill({ ...invitation, team, sender });
    assertInvalid(await accept(guest, invitation), 'token');
    const { text } = await visitor.get(`/invitations/accept?token=${invitation.token}`);
    assert.doesNotMatch(text, /Acme/);
    assert.deepEqual(await invitationsMailedTo(guest.email), []);
  });
}

test('a member keeps their role, and cannot keep an invitation for after their removal', async () => {
  const team = await teamOf(ann);
  assert.equal((await accept(ann, await team.invite(ann.email, 'viewer'))).body.role, 'owner');

  await team.add(guest, 'viewer');
  const spare = await team.invite(guest.email, 'owner');
  await team.remove(guest);
  assertInvalid(await accept(guest, spare), 'token');
});

test('mail is rate-limited, and a link needs no mail at all', async () => {
  const { DATABASE_URL } = config;
  const annOn = async (settings) =>
    clientOf((await startApp({ DATABASE_URL, ...settings })).app, {
      authorization: `Bearer ${ann.token}`,
    });
  const [team, email] = [await teamOf(ann), newAddress()];

  const by = await annOn({ RATE_LIMIT: 'true' });
  for (let count = 0; count < 5; count++) await team.invite(email, 'viewer', { by, mail: true });
  assert.equal((await by.post(`${team.api}/invitations`, { email, role: 'viewer' })).status, 429);
  await team.invite(email, 'viewer', { by });

  const user = await newUser();
  const options = { by: await annOn({ DEMO: 'false' }), mail: true };
  const invitation = await team.invite(user.email, 'viewer', options);
  assert.deepEqual(await invitationsMailedTo(user.email), []);
  assert.equal((await accept(user, invitation)).status, 200);
});

test('with REGISTRATION=invite it opens an account, and the log has each change of membership', async () => {
  const [team, email] = [await teamOf(ann), newAddress()];
  const { token: invitation } = await team.invite(email);
  const statuses = [];
  for (const REGISTRATION of ['closed', 'invite']) {
    const other = await startApp({ DATABASE_URL: config.DATABASE_URL, REGISTRATION });
    const body = { name: 'New', email, password: PASSWORD, invitation };
    const offer = await other.visitor.get(`/invitations/accept?token=${invitation}`);
    assert.equal(offer.text.includes('href="/register'), REGISTRATION === 'invite');
    statuses.push((await other.visitor.post('/api/auth/register', body)).status);
  }
  assert.deepEqual(statuses, [403, 201]);

  const user = await signIn(email);
  await team.setRole(user, 'viewer');
  await team.remove(user);
  assert.partialDeepStrictEqual((await user.get('/api/account/activity')).body.items, [
    { action: 'member_removed', actorId: ann.id, detail: `/t/${team.slug}` },
    { action: 'role_changed', actorId: ann.id, detail: `/t/${team.slug}: viewer` },
    { action: 'member_added', actorId: user.id, detail: `/t/${team.slug}: editor` },
  ]);
  assert.match((await user.get('/account/activity')).text, /: Viewer</);
});

test('inviting an address again uses the new role, also for a member', async () => {
  const [team, user] = [await teamOf(ann), await newUser()];
  const roleOf = async () => (await user.get(team.api)).body.role;
  await team.invite(user.email, 'editor');
  await team.add(user, 'viewer');
  assert.equal(await roleOf(), 'viewer');
  await team.add(user, 'editor');
  assert.equal(await roleOf(), 'editor');
});
