import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertInvalid, clientOf, PASSWORD, startApp, statusOf } from '../support/app.ts';

const { app, visitor, newUser, signIn, signInAdmin } = await startApp();

test('Prisma and the executor give the same user', async () => {
  const user = await newUser();
  const { text } = await user.get('/api/secure/user/info');
  assert.equal((await user.get('/api/secure/user/info-with-executor')).text, text);
  assert.doesNotMatch(text, /hash/i);
});

test('a profile change reaches every sign-in', async () => {
  const user = await newUser();
  const other = await signIn(user.username);
  assert.equal((await user.patch('/api/account', { username: 'JEN' })).status, 409);
  await user.patch('/api/account', { name: 'Bình', language: 'vi' });
  assert.match((await other.get('/')).text, /Xin chào, Bình/);
});

test('devices are listed, and revoked one by one or all at once', async () => {
  const user = await newUser();
  const [second, third] = [await signIn(user.username), await signIn(user.username)];
  const { items } = (await second.get('/api/sessions')).body;
  assert.deepEqual(
    items.map(({ current }) => current),
    [false, true, false],
  );
  assert.deepEqual(Object.keys(items[0]), ['id', 'createdAt', 'expiresAt', 'userAgent', 'current']);
  assert.equal((await user.delete(`/api/sessions/${items[1].id}`)).status, 204);
  assert.deepEqual(await Promise.all([user, second, third].map(statusOf)), [200, 401, 200]);
  assert.equal((await user.delete('/api/sessions')).status, 204);
  assert.deepEqual(await Promise.all([user, third].map(statusOf)), [401, 401]);
});

test('a password change needs the old one, and ends every other sign-in', async () => {
  const user = await newUser();
  const other = await signIn(user.username);
  const change = (currentPassword) =>
    user.put('/api/account/password', { currentPassword, newPassword: 'mật khẩu mới' });
  assertInvalid(await change('wrong'), 'currentPassword');
  assert.equal((await change(PASSWORD)).status, 204);
  assert.deepEqual([await statusOf(user), await statusOf(other)], [200, 401]);
  await assert.rejects(signIn(user.username));
  assert.ok(await signIn(user.username, 'mật khẩu mới'.normalize('NFD')));
});

test('no sign-in that races a password change outlives it', async () => {
  const user = await newUser();
  const change = user.put('/api/account/password', {
    currentPassword: PASSWORD,
    newPassword: 'the new one',
  });
  const racing = Array.from({ length: 12 }, () =>
    visitor.post('/api/auth/generate-token', { username: user.username, password: PASSWORD }),
  );
  assert.equal((await change).status, 204);
  for (const { body } of await Promise.all(racing)) {
    assert.equal(await statusOf(clientOf(app, { authorization: `Bearer ${body.token}` })), 401);
  }
});

test('deleting the account needs the password, and the last administrator stays', async () => {
  const john = await signIn('john', 'welcome');
  assertInvalid(await john.delete('/api/account', { password: 'wrong' }), 'password');
  assert.equal((await john.delete('/api/account', { password: 'welcome' })).status, 204);
  assert.equal(await statusOf(john), 401);
  await assert.rejects(signIn('john', 'welcome'));

  const admin = await signInAdmin();
  assert.equal(
    (await admin.delete('/api/account', { password: 'admin' })).body.code,
    'last_administrator',
  );
  assert.equal(await statusOf(admin), 200);
});

test('a refused form never shows the password again', async () => {
  const reply = await visitor.submit('/register', {
    name: '"><b>',
    email: 'x',
    password: 'hunter22',
  });
  assert.equal(reply.status, 422);
  assert.match(reply.text, /value="&quot;&gt;&lt;b&gt;"/);
  assert.doesNotMatch(reply.text, /hunter22/);
});

test('a field that poses as an object is refused, not printed', async () => {
  for (const key of ['toString', 'toHTML']) {
    assert.equal((await visitor.submit('/login', { [`username.0.${key}`]: 'x' })).status, 422);
    assert.equal((await visitor.post('/login', { username: { [key]: 1 } })).status, 422);
  }
});

test('a stale profile form shows the conflict', async () => {
  const user = await newUser();
  const _version = (await user.get('/api/secure/user/info')).headers.etag;
  await user.patch('/api/account', { name: 'From the other tab' });
  const reply = await user.submit('/account', { name: 'Typed here', _version });
  assert.equal(reply.status, 412);
  assert.match(reply.text, /From the other tab.*Typed here/s);
});
