import assert from 'node:assert/strict';
import { test } from 'node:test';
import { features } from '../../src/app.ts';
import { defaultRegistration } from '../../src/features/oidc/settings.ts';
import { PASSWORD } from '../support/app.ts';
import { ageSignIns, lastLinkTo } from '../support/sign-ins.ts';
import { now } from './fake-provider.ts';
import { assertRefused, newBrowser, someone, startWithProvider } from './support.ts';

const enrolled = new Set();
const secondFactor = { isOn: (_, id) => enrolled.has(id), forget() {} };
const sample = { name: 'sample', routes: [], accountHooks: { secondFactor } };
const settings = {
  REGISTRATION: 'open',
  ENCRYPTION_KEY: 'k'.repeat(32), // with two-factor
};
const started = await startWithProvider(settings, { features: [...features, sample] });
const { app, db, config, provider, visitor, newUser } = started;
const { enter, leave, leaveToLink, link, withPassword } = started;

const identitiesOf = ({ id }) => db.prisma.oidcIdentity.findMany({ where: { userId: id } });
const unlinkPath = async (user) => `/account/oidc/${(await identitiesOf(user))[0].id}/delete`;
const isRecent = async (browser) => (await browser.get('/account/export')).status === 200;
const hrefIn = ({ text }, start) =>
  new RegExp(`href="(${start}[^"]*)`)
    .exec(text)?.[1]
    .replaceAll('&#x3D;', '=')
    .replaceAll('&amp;', '&');

async function reset({ email }) {
  await visitor.post('/api/auth/forgot-password', { email });
  const token = await lastLinkTo(started, email);
  await visitor.post('/api/auth/reset-password', { token, password: PASSWORD });
}

test('a person is known by issuer and subject, and never by their address', async () => {
  const [sub, holder] = [someone(), await newUser()];
  const { user } = await enter({ sub });
  assert.deepEqual((await enter({ sub, userinfo: { email: holder.email } })).user, user);

  const stranger = await enter({ sub: someone(), userinfo: { email: holder.email.toUpperCase() } });
  assertRefused(stranger.reply, 409, /Sign in to it another way, and link Acme ID/);
  assert.equal(hrefIn(stranger.reply, '/login\\?'), '/login?next=%2Faccount%2Foidc');
  assert.deepEqual([stranger.user, await identitiesOf(holder)], [null, []]);

  const data = { issuer: 'https://former.example/' };
  await db.prisma.oidcIdentity.updateMany({ where: { userId: user.id }, data });
  assertRefused((await enter({ sub })).reply, 409, /already exists/);
});

test('an address is verified only where the provider says so of that very address', async () => {
  const none = { email: undefined, email_verified: undefined };
  const inToken = () => ({ email: `${someone()}@example.com`, email_verified: true });
  for (const [answer, expected] of [
    [{}, true],
    [{ userinfo: { email: 'Mixed@Example.com', email_verified: 'true' } }, true],
    [{ userinfo: none, claims: inToken() }, true],
    [{ userinfo: { email_verified: undefined }, claims: inToken() }, false],
    [{ userinfo: { email_verified: false } }, false],
    [{ userinfo: { email_verified: 'false' } }, false],
    [{ userinfo: { email: '\u212Aelvin@example.com' } }, false],
  ]) {
    const { user } = await enter({ sub: someone(), ...answer });
    assert.equal(user.emailVerified, expected, JSON.stringify(answer));
    if (!expected) assert.ok(await lastLinkTo(started, user.email));
  }
  for (const email of [undefined, '', 'nobody', ['a@example.com'], 'a\0@example.com'])
    assertRefused((await enter({ sub: someone(), userinfo: { email } })).reply, 422, /no usable/);

  provider.faults = { metadata: { userinfo_endpoint: undefined } };
  assert.ok((await enter({ sub: someone(), claims: inToken() })).user);
});

test('any name is made to fit', async () => {
  for (const [userinfo, expected] of [
    [{ name: ' <b>Ada</b>\r\n\0Example ' }, '<b>Ada</b> Example'],
    [{ name: `${'x'.repeat(199)}😀 and more` }, 'x'.repeat(199)],
    [{ name: 7, given_name: 'Ánh', family_name: 'Trần' }, 'Ánh Trần'],
    [{ name: ' ', preferred_username: 'admin@localhost' }, 'admin@localhost'],
    [{ email: 'no.name@example.com', roles: ['admin'] }, 'no.name'],
  ]) {
    const { user } = await enter({ sub: someone(), userinfo });
    assert.deepEqual([user.name, user.roles], [expected, ['user']]);
    assert.match(user.username, /^[a-z0-9]+-[0-9a-f]{4}$/);
  }
});

test('a lock, a second factor and the log hold', async () => {
  const sub = someone();
  const { user } = await enter({ sub });
  enrolled.add(user.id);
  const half = await enter({ sub }, '/auth/oidc?next=/account');
  assert.deepEqual([half.reply.headers.location, half.user], ['/login/code?next=%2Faccount', null]);

  await db.prisma.user.update({ where: { id: user.id }, data: { status: 'locked' } });
  assertRefused((await enter({ sub })).reply, 403, /locked/);
  const entries = await db.prisma.$queryRaw`select split_part(key, '.', -1) as action
    from account_activity where user_id = ${user.id}::uuid and detail = 'oidc' order by id`;
  assert.deepEqual(entries, [{ action: 'signed_in' }, { action: 'sign_in_failed' }]);
});

test('REGISTRATION holds, and those who have an account still sign in', async () => {
  const { DATABASE_URL } = config;
  for (const REGISTRATION of ['invite', 'closed']) {
    const there = await startWithProvider({ DATABASE_URL, REGISTRATION });
    const [sub, user] = [someone(), await newUser()];
    assertRefused((await there.enter({ sub })).reply, 403, /not open.*sign in to it and link/);
    await there.link(await there.withPassword(user), { sub });
    assert.equal((await there.enter({ sub })).user.id, user.id);
  }
});

test('with REGISTRATION not set, only those whom the provider knows get an account', async () => {
  const there = await startWithProvider({ DATABASE_URL: config.DATABASE_URL });
  const stranger = { name: 'A', email: 'stranger@example.com', password: PASSWORD };
  assert.equal((await there.visitor.post('/api/auth/register', stranger)).status, 403);
  assert.equal((await there.visitor.submit('/register', stranger)).status, 403);
  assert.doesNotMatch((await there.visitor.get('/login')).text, /href="\/register"/);
  assert.ok((await there.enter({ sub: someone() })).user);

  const environment = { ...there.config.environment, OIDC_ISSUER: 'https://accounts.google.com' };
  assert.equal(defaultRegistration({ config: { environment } }), 'closed');
});

// with teams
test("a team's invitation travels through the provider", async () => {
  const there = await startWithProvider({
    DATABASE_URL: config.DATABASE_URL,
    REGISTRATION: 'invite',
  });
  const owner = await newUser();
  await owner.post('/api/teams', { name: 'Acme', slug: 'acme' });
  async function invite(sub) {
    const body = { email: `${sub}@example.com`, role: 'editor' };
    return new URL((await owner.post('/api/teams/acme/invitations', body)).body.url);
  }

  for (const pageOf of [
    (url) => `/register?invitation=${url.searchParams.get('token')}`,
    (url) => `/login?next=${encodeURIComponent(url.pathname + url.search)}`,
  ]) {
    const sub = someone();
    const button = hrefIn(await there.visitor.get(pageOf(await invite(sub))), '/auth/oidc');
    const stranger = await there.enter({ sub: someone() }, button);
    assertRefused(stranger.reply, 422, /for another address/);
    const { reply, browser } = await there.enter({ sub }, button);
    assert.match(reply.headers.location, /^\/t\/acme/);
    assert.equal((await browser.get('/api/teams/acme')).body.role, 'editor');
  }
});

test('a sign-in is as recent as the proof at the provider', async () => {
  const sub = someone();
  const entersRecently = async (auth_time) =>
    isRecent((await enter({ sub, claims: { auth_time } })).browser);
  assert.equal(await entersRecently(now() - 540), true);
  assert.equal(await entersRecently(now() - 660), false);
  assert.equal(await entersRecently(undefined), false);
  provider.faults = { metadata: { claims_supported: ['sub'] } };
  assert.equal(await entersRecently(undefined), true);
});

test('signing in again asks for a fresh proof of the same person, and keeps `next`', async () => {
  const [sub, other] = [someone(), someone()];
  await enter({ sub: other });
  const { browser, user } = await enter({ sub, claims: { auth_time: now() - 3600 } });
  const login = (await browser.get('/account/export')).headers.location;
  const button = hrefIn(await browser.get(login), '/auth/oidc');
  assert.match((await browser.get(button)).headers.location, /[?&]max_age=0&prompt=login(&|$)/);

  for (const [answer, words] of [
    [{ sub, claims: { auth_time: now() - 400 } }, /did not ask you/],
    [{ sub, claims: { auth_time: undefined } }, /did not ask you/],
    [{ sub: other }, /not linked/],
    [{ sub: someone() }, /not linked/],
  ]) {
    const refused = await enter(answer, button, browser);
    assertRefused(refused.reply, 403, words);
    assert.equal(hrefIn(refused.reply, '/login\\?'), login);
    assert.deepEqual([refused.user.id, await isRecent(browser)], [user.id, false]);
  }
  assert.equal((await enter({ sub }, button, browser)).reply.headers.location, '/account/export');
  assert.equal((await browser.get('/account/export')).body.oidc[0].subject, sub);

  const unlinked = await withPassword(await newUser());
  assert.equal(hrefIn(await unlinked.get(login), '/auth/oidc'), undefined);
});

test('linking adds a way in, and unlinking takes it away', async () => {
  const [sub, user] = [someone(), await newUser()];
  const [own, stranger] = [await withPassword(user), await withPassword(await newUser())];
  const answer = { sub, userinfo: { email: undefined } };
  assert.equal((await link(own, answer)).headers.location, '/account/oidc');
  await started.jobs.runDue();
  const notices = `select from outbox where recipient = :email and text like '%single sign-on%'`;
  assert.equal(await db.query.count(notices, user), 1);
  assert.equal((await enter(answer)).user.id, user.id);

  assertRefused(await link(stranger, answer), 409, /linked to another user/);
  assertRefused(await link(own, { sub: someone() }), 409, /Unlink that one first/);
  for (const path of [await unlinkPath(user), '/account/oidc/not-an-id/delete'])
    assert.equal((await stranger.submit(path)).status, 404);

  assert.equal((await own.submit(await unlinkPath(user))).status, 303);
  assert.equal((await enter(answer)).user, null);
});

test('linking and unlinking need a recent sign-in, and no other site can begin them', async () => {
  const user = await newUser();
  const browser = await withPassword(user);
  await link(browser, { sub: someone() });
  const paths = ['/account/oidc', await unlinkPath(user)];
  for (const path of paths)
    assert.equal((await browser.submit(path, {}, { 'sec-fetch-site': 'cross-site' })).status, 403);
  await ageSignIns(started, user, 11);
  for (const path of paths)
    assert.match((await browser.submit(path)).headers.location, /^\/login\?again/);
  assert.equal((await identitiesOf(user)).length, 1);
});

test('a link ends only for the sign-in that began it', async () => {
  const [user, other, sub] = [await newUser(), await newUser(), someone()];
  for (const change of [
    (browser) => browser.submit('/logout'),
    (browser) => withPassword(user, browser),
    (browser) => withPassword(other, browser),
    () => reset(user),
  ]) {
    const browser = await withPassword(user);
    const callback = await leaveToLink(browser, { sub });
    await change(browser);
    assertRefused(await browser.get(callback), 403, /has ended/);
  }
  const overtaken = await link(await withPassword(user), { sub, meanwhile: () => reset(user) });
  assert.equal(overtaken.status, 401);
  assert.equal(await db.prisma.oidcIdentity.count({ where: { subject: sub } }), 0);
});

test('a user without a password keeps their last way in, and can do all that asks for one', async () => {
  const { browser, user } = await enter({ sub: someone() });
  const unlink = await unlinkPath(user);
  const former = { userId: user.id, issuer: 'https://former.example/', subject: someone() };
  const { id } = await db.prisma.oidcIdentity.create({ data: former });
  assert.match((await browser.get('/account/oidc')).text, /No longer offered/);
  assertRefused(await browser.submit(unlink), 409, /last way to sign in/);
  assert.equal((await browser.submit(`/account/oidc/${id}/delete`)).status, 303);

  const token = await browser.submit('/account/tokens', { name: 'a', scope: 'read' });
  assert.match(token.text, /Copy this token/);
  for (const [path, fields, next] of [
    ['/account/email', { email: `${someone()}@example.com` }, '/account/email'],
    ['/account/password', { newPassword: PASSWORD }, '/account/password'],
    [unlink, {}, '/account/oidc'],
  ])
    assert.equal((await browser.submit(path, fields)).headers.location, next);

  const leaving = await enter({ sub: someone() });
  assert.equal((await leaving.browser.submit('/account/delete')).headers.location, '/');
  assert.deepEqual(await identitiesOf(leaving.user), []);
});

// with two-factor
test('a user without a password enrols a second factor', async () => {
  const { codeOf, PATH } = await import('../two-factor/support.ts');
  const sub = someone();
  const { browser } = await enter({ sub });
  const { secret } = (await browser.post(PATH, {})).body;
  assert.equal((await browser.post(`${PATH}/confirm`, { code: codeOf(secret) })).status, 200);

  const later = await enter({ sub, claims: { auth_time: now() - 3600 } });
  assert.equal(later.user, null);
  await later.browser.submit('/login/code', { code: codeOf(secret, 1) });
  assert.equal(await isRecent(later.browser), true);
});

test("whoever holds an address takes it back from a provider's unverified claim", async () => {
  const answer = { sub: someone(), userinfo: { email_verified: false } };
  const { user } = await enter(answer);
  const browser = newBrowser(app);
  const callback = await leave(browser, answer);
  await reset(user);
  assertRefused(await browser.get(callback), 409, /already exists/);
});
