import assert from 'node:assert/strict';
import { test } from 'node:test';
import { networkOf } from '../../src/core/http/caller.ts';
import { assertInvalid, PASSWORD, startApp, statusOf } from '../support/app.ts';
import { needsRedis } from '../support/stores.ts';

const { db, config, visitor, newUser, signIn, browser } = await startApp();
const register = (input, client = visitor) =>
  client.post('/api/auth/register', { name: 'An', password: PASSWORD, ...input });

test('registration answers with the user, and stores an Argon2id hash', async () => {
  const reply = await register({ email: 'Test@Localhost', roles: ['admin'] });
  assert.equal(reply.status, 201);
  assert.partialDeepStrictEqual(reply.body, { email: 'test@localhost', status: 'active' });
  assert.deepEqual(reply.body.roles, ['user']);
  assert.match(reply.body.id, /^.{14}7/);
  assert.doesNotMatch(reply.text, /password|argon/i);
  const { passwordHash } = await db.prisma.user.findUnique({ where: { id: reply.body.id } });
  assert.match(passwordHash, /^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
  assert.equal((await signIn('TEST@localhost')).username, reply.body.username);
});

test('an address or name is taken in any letter case, also in a race', async () => {
  assert.equal((await register({ email: 'JOHN@localhost' })).body.code, 'email_taken');
  assert.equal((await register({ email: 'a@b', username: 'JoHn' })).body.code, 'username_taken');
  const race = await Promise.all([1, 2, 3].map(() => register({ email: 'race@example.com' })));
  assert.deepEqual(race.map(({ status }) => status).sort(), [201, 409, 409]);
});

test('every bad field of a registration is named', async () => {
  const reply = await register({ name: ' ', email: 'a@b\nc', password: 'abc', username: 'a@b' });
  assertInvalid(reply, 'name', 'email', 'password', 'username');
});

test('every kind of wrong credentials gets the same 401', async () => {
  const locked = await newUser();
  await db.prisma.user.update({ where: { id: locked.id }, data: { status: 'locked' } });
  const texts = new Set();
  for (const username of ['john', 'nobody', locked.username]) {
    const reply = await visitor.post('/api/auth/generate-token', { username, password: PASSWORD });
    assert.equal(reply.status, 401);
    texts.add(reply.text);
  }
  assert.equal(texts.size, 1);
});

test('logout ends that token only', async () => {
  const user = await newUser();
  const other = await signIn(user.username);
  assert.equal((await user.delete('/api/auth/secure/logout')).status, 204);
  assert.deepEqual([await statusOf(user), await statusOf(other)], [401, 200]);
});

test('the short routes sign in and out by cookie', async () => {
  const wrong = await visitor.post('/api/user-login?userName=john&pwd=no');
  assert.equal(wrong.status, 401);
  assert.deepEqual(wrong.body, { success: false, errorMessage: 'Wrong username or password.' });
  const john = await browser('john', 'welcome');
  assert.equal(await statusOf(john), 200);
  assert.deepEqual((await john.post('/api/user-logoff')).body, { success: true });
  assert.equal(await statusOf(john), 401);
});

test('a sign-in leads back only to this site', async () => {
  const { username } = await newUser();
  const landing = async (next) => {
    const path = `/login?next=${encodeURIComponent(next)}`;
    return (await visitor.submit(path, { username, password: PASSWORD })).headers.location;
  };
  assert.equal(await landing('/account?q=é'), '/account?q=%C3%A9');
  for (const next of [
    'https://a.example',
    '//a.example',
    '/\\a.example',
    '/\t/a.example',
    '/.//a.example',
    'javascript:1',
  ]) {
    assert.equal(await landing(next), '/', next);
  }
});

test('outside demo mode: longer passwords, no demo accounts, a first administrator', async () => {
  const settings = { DEMO: 'false', ADMIN_EMAIL: 'root@example.com', ADMIN_PASSWORD: PASSWORD };
  const fresh = await startApp(settings);
  assert.equal(await fresh.db.prisma.user.count(), 1);
  assert.deepEqual((await fresh.signIn('root@example.com')).roles, ['admin', 'user']);
  for (const password of ['1234567', 'x'.repeat(257)]) {
    assertInvalid(await register({ email: 'a@b', password }, fresh.visitor), 'password');
  }

  const signedIn = await signIn('admin', 'admin');
  const formerDemo = await startApp({ ...settings, DATABASE_URL: config.DATABASE_URL });
  await assert.rejects(formerDemo.signInAdmin(), /wrong_credentials/);
  assert.equal(await statusOf(signedIn), 401);
  assert.ok((await formerDemo.signIn('root@example.com')).roles.includes('admin'));
});

for (const shared of [true, false]) {
  test(
    `guesses and registrations are limited across instances, ${shared ? 'with' : 'without'} Redis`,
    shared ? needsRedis : {},
    async () => {
      const settings = { RATE_LIMIT: 'true', ...(!shared && { REDIS_URL: 'none' }) };
      const a = await startApp(settings);
      const b = await startApp({ ...settings, DATABASE_URL: a.config.DATABASE_URL });
      const post = (n, path, body, address) =>
        [a, b][n % 2].visitor.post(`/api/auth/${path}`, body, {
          'x-forwarded-for': `192.0.2.${address}`,
        });
      const refusedOf = async (count, attempt) => {
        const replies = await Promise.all(Array.from({ length: count }, (_, n) => attempt(n)));
        return replies.filter(({ status, headers }) => status === 429 && headers['retry-after'] > 0)
          .length;
      };
      const guess = (n, username, password, address) =>
        post(n, 'generate-token', { username, password }, address);
      const join = (n, email, address) =>
        post(n, 'register', { name: 'A', email, password: PASSWORD }, address);

      const right = Array.from({ length: 40 }, (_, n) => guess(n, 'jen', 'welcome', 1));
      for (const { status } of await Promise.all(right)) assert.equal(status, 200);
      assert.equal(
        await refusedOf(12, (n) => guess(n, n % 3 ? 'JOHN' : 'john@localhost', 'no', n)),
        2,
      );
      assert.equal((await guess(0, 'john', 'welcome', 99)).status, 429);
      assert.equal(await refusedOf(32, (n) => guess(n, `user${n}`, 'no', 100)), 2);
      assert.equal(await refusedOf(6, (n) => join(n, 'one@example.com', n)), 1);
      assert.equal(await refusedOf(21, (n) => join(n, `${n}@example.com`, 101)), 1);
    },
  );
}

test('an IPv6 /64 counts as one address', () => {
  assert.equal(networkOf({ ip: '2001:db8::1' }), networkOf({ ip: '2001:0db8:0:0:ffff::2' }));
  assert.notEqual(networkOf({ ip: '2001:db8::1' }), networkOf({ ip: '2001:db8:0:1::1' }));
  assert.equal(networkOf({ ip: '::ffff:192.0.2.1' }), '192.0.2.1');
  assert.equal(networkOf({ ip: '192.0.2.1:51234' }), '192.0.2.1');
});
