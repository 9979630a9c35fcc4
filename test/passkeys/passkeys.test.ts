import assert from 'node:assert/strict';
import { test } from 'node:test';
import { z } from 'zod';
import { features } from '../../src/app.ts';
import { findSite } from '../../src/features/passkeys/site.ts';
import { assertInvalid, clientOf, PASSWORD, startApp } from '../support/app.ts';
import { ageSignIns, confirmAddress, lastLinkTo } from '../support/sign-ins.ts';
import { newAuthenticator } from './authenticator.ts';

const ORIGIN = 'http://localhost:8080';
const API = '/api/account/passkeys';

const owingCode = new Set();
const secondFactor = { isOn: (_, id) => owingCode.has(id), use: () => false, forget() {} };
const started = await startApp(
  { REDIS_URL: 'none' },
  { features: [...features, { name: 'sample', routes: [], accountHooks: { secondFactor } }] },
);
const { app, db, config, visitor, newUser } = started;

const cookieOf = ({ cookies }) =>
  cookies.flatMap(({ name, value }) => (value ? `${name}=${value}` : [])).join('; ');
const listOf = async (user) => (await user.get(API)).body.items;

/** Gets options, and returns them with the way to answer from the same browser. */
async function begin(client, path) {
  const reply = await client.post(`${path}/options`, {});
  assert.equal(reply.status, 200, reply.text);
  const headers = { cookie: cookieOf(reply) };
  return { options: reply.body, headers, answer: (body) => client.post(path, body, headers) };
}

async function add(user, key, faults = {}, name = undefined) {
  const { options, answer } = await begin(user, '/account/passkeys');
  return answer({ ...key.create(options, faults), name });
}

async function signIn(key, faults = {}, client = visitor) {
  const { options, answer } = await begin(client, '/login/passkey');
  return answer(key.get(options, faults));
}

async function withPasskey() {
  const [user, key] = [await newUser(), newAuthenticator(ORIGIN)];
  assert.equal((await add(user, key)).status, 200);
  return { user, key, path: `${API}/${(await listOf(user))[0].id}` };
}

test('passkeys are added, named, used without a user name or a code, and removed', async () => {
  const { user, key, path } = await withPasskey();
  owingCode.add(user.id);
  await add(user, newAuthenticator(ORIGIN), {}, ' Phone ');
  assert.deepEqual(
    (await listOf(user)).map(({ name }) => name),
    [null, 'Phone'],
  );
  assert.equal((await user.patch(path, { name: 'Laptop' })).body.name, 'Laptop');
  assert.equal((await user.patch(path, {})).body.name, 'Laptop');
  assert.equal((await user.patch(path, { name: ' ' })).body.name, null);
  assertInvalid(await user.post('/account/passkeys/options', { name: 'x'.repeat(101) }), 'name');

  const reply = await signIn(key);
  const browser = clientOf(app, { cookie: cookieOf(reply) });
  assert.equal((await browser.get('/api/secure/user/info')).body.id, user.id);
  const [entry] = (await user.get('/api/account/activity')).body.items;
  assert.deepEqual([entry.action, entry.detail], ['signed_in', 'passkey']);
  assert.ok((await listOf(user))[0].lastUsedAt);
  assert.deepEqual((await user.get('/api/account/export')).body.passkeys, await listOf(user));
  await started.jobs.runDue();
  const mails = `select from outbox where recipient = :email and text like '%a passkey%'`;
  assert.equal(await db.query.count(mails, user), 2);

  const stranger = await newUser();
  for (const method of ['PATCH', 'DELETE'])
    assert.equal((await stranger.send(method, path, { name: 'a' })).status, 404);
  assert.equal((await stranger.get(path.slice(4))).status, 404);
  assert.equal((await user.delete(path)).status, 204);
  assert.equal((await signIn(key)).body.code, 'passkey_refused');
});

test('another origin, site or challenge, or no user verification, neither adds nor signs in', async () => {
  const { user, key } = await withPasskey();
  for (const faults of [
    { origin: 'http://localhost:9090' },
    { origin: 'http://127.0.0.1:8080' },
    { site: 'example.org' },
    { challenge: 'another' },
    { verified: false },
  ]) {
    const added = await add(user, newAuthenticator(ORIGIN), faults);
    assert.equal(added.body.code, 'passkey_not_verified', JSON.stringify(faults));
    assert.equal((await signIn(key, faults)).body.code, 'passkey_refused', JSON.stringify(faults));
  }
  const { items } = (await user.get('/api/account/activity')).body;
  assert.equal(items.filter(({ action }) => action === 'sign_in_failed').length, 5);
  assert.equal((await signIn(key)).status, 200);
});

test("the signature and the user handle must be the passkey's own, and so must its id", async () => {
  const [{ user, key }, other] = [await withPasskey(), await newUser()];
  const forged = newAuthenticator(ORIGIN, key.rawId);
  assert.equal((await add(other, forged)).body.code, 'passkey_taken');
  const handleOf = ({ id }) => ({ userHandle: Buffer.from(id).toString('base64url') });
  assert.equal((await signIn(forged, { response: handleOf(user) })).status, 401);
  for (const response of [handleOf(other), { userHandle: undefined }, { authenticatorData: 'AA' }])
    assert.equal((await signIn(key, { response })).status, 401);
  assert.equal((await signIn(key, { response: handleOf(user) })).status, 200);
});

test("an authenticator's certificates are not read, and junk is refused", async () => {
  const user = await newUser();
  const statement = new Map([['x5c', [new Uint8Array(8)]]]);
  assert.equal(
    (await add(user, newAuthenticator(ORIGIN), { format: 'packed', statement })).status,
    200,
  );
  const { answer } = await begin(user, '/account/passkeys');
  const response = { clientDataJSON: 'AA', attestationObject: 'gYGB'.repeat(5000) };
  assert.equal((await answer({ id: 'a', response })).body.code, 'passkey_not_verified');
});

test('the counter may stay 0, and otherwise only rises, in a race too', async () => {
  const { key } = await withPasskey();
  const answers = [];
  for (const counter of [0, 0, 5, 5, 4, 0, 6])
    answers.push((await signIn(key, { counter })).status);
  assert.deepEqual(answers, [200, 200, 200, 401, 401, 401, 200]);
  const race = await Promise.all([1, 2, 3].map(() => signIn(key, { counter: 2 ** 32 - 1 })));
  assert.deepEqual(race.map(({ status }) => status).sort(), [200, 401, 401]);
});

test('a challenge works once, in its browser, for its purpose, and for five minutes', async (t) => {
  const { user, key } = await withPasskey();
  const rows = await db.prisma.passkeyUsedChallenge.count();
  const [own, other] = [
    await begin(visitor, '/login/passkey'),
    await begin(visitor, '/login/passkey'),
  ];
  const assertion = key.get(own.options);
  assert.equal((await visitor.post('/login/passkey', assertion)).body.code, 'challenge_expired');
  assert.equal((await other.answer(assertion)).status, 401);
  assert.equal(await db.prisma.passkeyUsedChallenge.count(), rows);
  const race = await Promise.all([1, 2, 3].map(() => own.answer(assertion)));
  assert.deepEqual(race.map(({ status }) => status).sort(), [200, 401, 401]);

  const adding = await begin(user, '/account/passkeys');
  const misused = key.get({ ...adding.options, rpId: 'localhost' });
  assert.equal((await visitor.post('/login/passkey', misused, adding.headers)).status, 409);
  const fresh = () => newAuthenticator(ORIGIN).create(adding.options);
  const stranger = await newUser();
  assert.equal((await stranger.post('/account/passkeys', fresh(), adding.headers)).status, 409);
  assert.equal((await adding.answer(fresh())).status, 200);
  assert.equal((await adding.answer(fresh())).body.code, 'challenge_expired');

  await db.prisma.passkeyUsedChallenge.updateMany({ data: { expiresAt: new Date(0) } });
  await signIn(key);
  assert.equal(await db.prisma.passkeyUsedChallenge.count(), 1);
  t.mock.timers.enable({ apis: ['Date'], now: Date.now() + 5 * 60_000 });
  assert.equal((await other.answer(key.get(other.options))).body.code, 'challenge_expired');
});

test('a lock holds, another site cannot sign a browser in, and `next` stays on this one', async () => {
  const { user, key } = await withPasskey();
  async function attempt(next, more = {}) {
    const { options, headers } = await begin(visitor, '/login/passkey');
    return visitor.post(`/login/passkey?next=${next}`, key.get(options), { ...headers, ...more });
  }
  assert.equal((await attempt('/', { 'sec-fetch-site': 'cross-site' })).status, 403);
  assert.equal((await attempt('//a.example')).body.next, '/');
  assert.equal(
    (await attempt('/account', { origin: ORIGIN, host: 'localhost:8080' })).body.next,
    '/account',
  );
  await db.prisma.user.update({ where: { id: user.id }, data: { status: 'locked' } });
  assert.equal((await attempt('/')).body.code, 'passkey_refused');
});

test('adding and removing need a recent sign-in, which a passkey gives', async () => {
  const { user, key, path } = await withPasskey();
  const old = clientOf(app, { cookie: cookieOf(await signIn(key)) });
  const { options, answer } = await begin(user, '/account/passkeys');
  await ageSignIns(started, user, 11);
  for (const reply of [
    await user.post('/account/passkeys/options', {}),
    await answer(newAuthenticator(ORIGIN).create(options)),
    await user.delete(path),
  ])
    assert.equal(reply.body.code, 'sign_in_again');
  assert.match((await old.submit(`${path.slice(4)}/delete`)).headers.location, /^\/login\?again/);
  assert.match(
    (await old.get('/login?again=true&next=/a')).text,
    /"\/login\/passkey\?next=%2Fa&amp;again=true"/,
  );
  const fresh = clientOf(app, { cookie: cookieOf(await signIn(key)) });
  assert.equal((await fresh.delete(path)).status, 204);
});

test('the last way in stays, and a passkey of another site is none', async () => {
  const { user, path } = await withPasskey();
  await add(user, newAuthenticator(ORIGIN));
  await db.prisma.user.update({ where: { id: user.id }, data: { passwordHash: '' } });
  const where = { id: (await listOf(user))[1].id };
  await db.prisma.passkey.update({ where, data: { site: 'old.example' } });
  assert.equal((await user.delete(path)).body.code, 'last_way_in');
  const { text } = await user.submit(`${path.slice(4)}/delete`);
  assert.match(text, /your last way to sign in/);
  assert.equal(text.match(/Not for this address/g).length, 1);
  await db.prisma.passkey.update({ where, data: { site: 'localhost' } });
  assert.equal((await user.delete(path)).status, 204);
});

test('a user has 20 at most', async () => {
  const user = await newUser();
  const late = await begin(user, '/account/passkeys');
  for (let count = 0; count < 20; count++) await add(user, newAuthenticator(ORIGIN));
  assert.equal((await user.post('/account/passkeys/options', {})).body.code, 'too_many_passkeys');
  const refused = await late.answer(newAuthenticator(ORIGIN).create(late.options));
  assert.equal(refused.body.code, 'too_many_passkeys');
});

async function resetOf(user) {
  await visitor.post('/api/auth/forgot-password', user);
  const token = await lastLinkTo(started, user.email);
  const sql = 'select text from outbox where strpos(text, :token) > 0';
  const { text: mail } = await db.query.single(z.object({ text: z.string() }), sql, { token });
  const { text: page } = await visitor.get(`/reset-password?token=${token}`);
  const submit = (more) =>
    visitor.submit('/reset-password', { token, password: PASSWORD, ...more });
  return { mail, page, submit };
}

test('a reset removes the passkeys from before the address was confirmed, and says so', async () => {
  const unconfirmed = await withPasskey();
  await (await resetOf(unconfirmed.user)).submit();
  assert.equal((await signIn(unconfirmed.key)).status, 401);

  const { user, key: early } = await withPasskey();
  await confirmAddress(started, user);
  const late = newAuthenticator(ORIGIN);
  await add(user, late, {}, 'Late one');
  const { mail, page, submit } = await resetOf(user);
  assert.match(mail, /also removes these.*\n- passkey$/i);
  assert.match(page, /also removes these.*<li>passkey, .*without the password.*Late one/is);
  await submit();
  assert.deepEqual([(await signIn(early)).status, (await signIn(late)).status], [401, 200]);

  const next = await resetOf(user);
  assert.doesNotMatch(next.mail, /also removes/);
  await next.submit({ removeSignInMethods: 'on' });
  assert.equal((await signIn(late)).status, 401);
});

test("a passkey is removed too when a stranger's account is moved to one's address", async () => {
  const user = await newUser();
  await confirmAddress(started, user);
  const [key, email] = [newAuthenticator(ORIGIN), `holder-${user.email}`];
  await add(user, key);
  await user.put('/api/account/email', { email, password: PASSWORD });
  await confirmAddress(started, { email });
  await (await resetOf({ email })).submit();
  assert.equal((await signIn(key)).status, 401);
});

test("another user's passkey does not confirm that it is you", async () => {
  const [own, other] = [await withPasskey(), await withPasskey()];
  for (const [key, status] of [
    [other.key, 401],
    [own.key, 200],
  ]) {
    const { options, headers } = await begin(own.user, '/login/passkey');
    const reply = await own.user.post('/login/passkey?again=true', key.get(options), headers);
    assert.equal(reply.status, status);
  }
});

test('the site follows PUBLIC_URL, also below a path, and failures are limited', async () => {
  const sites = ['http://127.0.0.1:81', 'http://[::1]:81', 'http://a.example', 'https://192.0.2.1'];
  const local = { id: 'localhost', origin: 'http://localhost:81' };
  assert.deepEqual(
    sites.map((origin) => findSite({ origin })),
    [local, local, null, null],
  );

  const { user } = await withPasskey();
  const { DATABASE_URL } = config;
  const PUBLIC_URL = 'https://a.example/desk';
  const there = await startApp({ DATABASE_URL, PUBLIC_URL, REDIS_URL: 'none', RATE_LIMIT: 'true' });
  const key = newAuthenticator('https://a.example');
  const own = clientOf(there.app, { authorization: `Bearer ${user.token}` });
  const adding = await begin(own, '/desk/account/passkeys');
  assert.equal(adding.options.rp.id, 'a.example');
  assert.equal(
    (await adding.answer(key.create(adding.options))).body.next,
    '/desk/account/passkeys',
  );
  const { text } = await there.visitor.get('/desk/login');
  assert.match(text, /url="\/desk\/login\/passkey\/options" action="\/desk\/login\/passkey/);

  async function attempt(faults) {
    const { options, answer } = await begin(there.visitor, '/desk/login/passkey');
    return answer(key.get(options, faults));
  }
  assert.equal((await attempt()).body.next, '/desk/');
  for (let miss = 0; miss < 30; miss++) await attempt({ verified: false });
  assert.equal((await attempt()).status, 429);
});
