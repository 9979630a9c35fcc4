import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PASSWORD, startApp } from '../support/app.ts';
import { holdLock } from '../support/held.ts';
import { startSmtp } from '../support/smtp.ts';
import { needsRedis, ownRedis } from '../support/stores.ts';

const inbox = [];
const mail = { SMTP_URL: await startSmtp((each) => inbox.push(each)), MAIL_FROM: 'a@example.com' };
const started = await startApp(mail);
const { config, db, jobs, visitor, newUser } = started;

async function resetOf({ email }, { jobs, visitor } = started) {
  await jobs.runDue();
  assert.equal((await visitor.post('/api/auth/forgot-password', { email })).status, 202);
  await jobs.runDue();
  const { token } = inbox.findLast(({ to }) => to === email);
  return () => visitor.post('/api/auth/reset-password', { token, password: 'a new password' });
}

const password = PASSWORD;
for (const [name, attempt] of Object.entries({
  'an API token': (user) => user.post('/api/tokens', { name: 'late', scope: 'write' }),
  'a change of address': (user) =>
    user.put('/api/account/email', { email: 'new@example.com', password }),
  'a change of username': (user) => user.patch('/api/account', { username: 'taken-over' }),
  'a deletion of the account': (user) => user.delete('/api/account', { password }),
})) {
  test(`${name} that is asked for during a reset is refused`, async (t) => {
    const user = await newUser();
    const reset = await resetOf(user);
    const lock = await holdLock(t, config, 'select from users where id = $1 for update', [user.id]);
    const resetting = reset();
    await lock.awaitWaiters(1);
    const late = attempt(user);
    await lock.awaitWaiters(2);
    await lock.release();
    assert.deepEqual([(await resetting).status, (await late).status], [204, 401]);
    const left =
      'select from api_tokens where owner_id = :id union all select from mail_links where owner_id = :id';
    assert.equal(await db.query.count(left, user), 0);
  });
}

test('the cap on API tokens holds in a race', async () => {
  const user = await newUser();
  const make = () => user.post('/api/tokens', { name: 'a', scope: 'read' });
  const statuses = (await Promise.all(Array.from({ length: 130 }, make))).map(
    ({ status }) => status,
  );
  assert.deepEqual(statuses.sort(), [...Array(100).fill(201), ...Array(30).fill(422)]);
});

test('a link that verifies an old address does not bring it back', async () => {
  const user = await newUser();
  await jobs.runDue();
  await db.prisma.user.update({ where: { id: user.id }, data: { email: 'moved@example.com' } });
  const { token } = inbox.findLast(({ to }) => to === user.email);
  assert.equal((await visitor.post('/api/auth/verify-email', { token })).status, 422);
});

for (const withRedis of [true, false]) {
  test(
    `a stranger cannot use up the owner's attempts, ${withRedis ? 'with' : 'without'} Redis`,
    withRedis ? needsRedis : {},
    async (t) => {
      const REDIS_URL = withRedis ? (await ownRedis(t)).url : 'none';
      const limited = await startApp({ ...mail, RATE_LIMIT: 'true', REDIS_URL });
      const [owner, stranger] = [await limited.newUser(), await limited.newUser()];
      const signIn = async (password) =>
        (
          await limited.visitor.post('/api/auth/generate-token', {
            username: owner.email,
            password,
          })
        ).status;
      async function block() {
        for (let guess = 0; guess < 10; guess++) assert.equal(await signIn('wrong'), 401);
        assert.equal(await signIn('wrong'), 429);
      }

      await block();
      const change = { currentPassword: PASSWORD, newPassword: 'the second one' };
      assert.equal((await owner.put('/api/account/password', change)).status, 204);
      assert.equal(await signIn('the second one'), 200);

      await block();
      for (let ask = 0; ask < 5; ask++)
        await stranger.put('/api/account/email', { email: owner.email, password });
      assert.equal((await (await resetOf(owner, limited))()).status, 204);
      assert.equal(await signIn('a new password'), 200);
    },
  );
}

test("guesses from the owner's own sign-in are limited too", async () => {
  const user = await (await startApp({ RATE_LIMIT: 'true', REDIS_URL: 'none' })).newUser();
  const statuses = [];
  for (let guess = 0; guess < 11; guess++)
    statuses.push((await user.delete('/api/account', { password: 'wrong' })).status);
  assert.deepEqual(statuses, [...Array(10).fill(422), 429]);
});
