import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { test } from 'node:test';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { closeServices, openServices } from '../../src/core/services.ts';
import { redisSessions } from '../../src/core/sessions/redis.ts';
import { AuthUser } from '../../src/core/sessions/session.ts';
import { clientOf, PASSWORD, startApp, statusOf } from '../support/app.ts';
import { needsRedis, newDatabase, ownRedis, scratchFolder, sql } from '../support/stores.ts';

/** Starts instances on one database, each with the store that it is given. */
async function deployment(t) {
  const DATABASE_URL = await newDatabase();
  const warn = t.mock.method(console, 'warn', () => {});
  const running = [];
  return async (REDIS_URL, { beside = false } = {}) => {
    if (!beside && running.length > 0) {
      // As if the others had stopped a while ago.
      for (const { currentStore } of running.splice(0)) currentStore.close();
      await sql(DATABASE_URL, 'update sign_in_store set seen_at = to_timestamp(0)');
    }
    warn.mock.resetCalls();
    const instance = await startApp({ DATABASE_URL, REDIS_URL });
    running.push(instance);
    return {
      ...instance,
      said: warn.mock.calls.map((call) => call.arguments[0]).join(),
      statusOf: ({ token }) =>
        statusOf(clientOf(instance.app, { authorization: `Bearer ${token}` })),
      forgetClaim: () => sql(DATABASE_URL, 'delete from sign_in_store'),
    };
  };
}

test('no change of store is silent, or revives a sign-in', needsRedis, async (t) => {
  const [a, b] = [(await ownRedis(t)).url, (await ownRedis(t)).url];
  for (const [here, there] of [
    [a, 'none'],
    ['none', a],
    [a, b],
    [`${a}/1`, `${a}/2`],
  ]) {
    const start = await deployment(t);
    const first = await start(here);
    assert.equal(first.said, '');
    const user = await first.newUser();

    const away = await start(there);
    const again = await away.signIn(user.username);
    await away.sessions.removeAll(user.id, { except: (await away.sessions.list(user.id))[0].id });

    const back = await start(here);
    assert.equal(await back.statusOf(user), 401);
    assert.equal(await statusOf(await back.signIn(user.username)), 200);
    for (const { said } of [away, back]) assert.match(said, /sessions has changed|sign in again/);
    assert.equal(await (await start(there)).statusOf(again), 401);
  }
});

test('a copy of Redis does not pass for the original', needsRedis, async (t) => {
  for (const asEmbedded of [true, false]) {
    const urlOf = ({ url }) => (asEmbedded ? url : url.replace('default', ''));
    const [start, redis, folder] = [await deployment(t), await ownRedis(t), scratchFolder()];
    const user = await (await start(urlOf(redis))).newUser();
    cpSync(redis.folder, folder, { recursive: true, filter: (path) => !path.endsWith('.json') });
    await user.delete('/api/auth/secure/logout');
    assert.equal(await (await start(urlOf(await ownRedis(t, folder)))).statusOf(user), 401);
  }
});

test(
  'sign-ins stay while the store does, also those from before it was recorded',
  needsRedis,
  async (t) => {
    const redis = await ownRedis(t);
    const start = await deployment(t);
    const first = await start(redis.url);
    const user = await first.newUser();
    assert.equal((await redisSessions(first.redis).list(user.id)).length, 1);
    await first.forgetClaim();
    async function stillSignedIn(url) {
      const next = await start(url);
      assert.deepEqual([await next.statusOf(user), next.said], [200, '']);
    }
    await stillSignedIn(redis.url);
    await redis.stop();
    const { url } = await ownRedis(t, redis.folder);
    await stillSignedIn(url);
    await stillSignedIn(url.replace('127.0.0.1', 'localhost'));
    // A script that only needs the database.
    await closeServices(await openServices({ ...first.config, REDIS_URL: 'none' }));
    await stillSignedIn(url);

    const startOther = await deployment(t);
    const inPostgres = await startOther('none');
    const other = await inPostgres.newUser();
    await inPostgres.forgetClaim();
    assert.equal(await (await startOther('none')).statusOf(other), 200);
  },
);

test('a newcomer with another store is refused while an instance runs', needsRedis, async (t) => {
  const [start, { url }, other] = [await deployment(t), await ownRedis(t), await ownRedis(t)];
  const production = await start(url);
  const user = await production.newUser();
  for (const store of ['none', other.url])
    await assert.rejects(start(store, { beside: true }), /running instance keeps.*REDIS_URL/);
  assert.equal(await statusOf(user), 200);
  assert.equal((await production.visitor.get('/health/ready')).status, 200);

  production.currentStore.close();
  // As format 2 leaves the record. Its connections are older than any newcomer.
  await production.db.query.execute('update sign_in_store set seen_at = null');
  const uptime = t.mock.method(process, 'uptime', () => 1);
  await assert.rejects(start('none', { beside: true }), /running instance keeps/);
  uptime.mock.restore();
  await production.db.query.execute('update sign_in_store set seen_at = now()');
  assert.match((await start('none', { beside: true })).said, /has changed/);
});

test(
  'an instance that was displaced while it stood still stops using its store',
  needsRedis,
  async (t) => {
    const [start, { url }] = [await deployment(t), await ownRedis(t)];
    const paused = await start(url);
    const user = await paused.newUser();
    await start('none');
    await assert.rejects(paused.sessions.removeAll(user.id), { status: 503 });
    assert.equal(await statusOf(user), 503);
    assert.equal((await paused.visitor.get('/health/ready')).status, 503);

    const back = await (await start(url)).signIn(user.username);
    assert.equal((await paused.visitor.get('/health/ready')).status, 200);
    assert.deepEqual([await paused.statusOf(back), await statusOf(user)], [200, 401]);
  },
);

test(
  'instances recover from a Redis that is emptied as a second one starts',
  needsRedis,
  async (t) => {
    const [start, { url }] = [await deployment(t), await ownRedis(t)];
    const [first, second] = [await start(url), await start(url, { beside: true })];
    await second.redis.flushall();
    const user = await first.newUser();
    const third = await start(url, { beside: true });
    for (const each of [first, second, third]) assert.equal(await each.statusOf(user), 200);
  },
);

test('a revocation outlives a Redis that restarts from a snapshot', needsRedis, async (t) => {
  const [start, redis, folder] = [await deployment(t), await ownRedis(t), scratchFolder()];
  const app = await start(redis.url);
  const [out, everywhere, demoted, deleted, untouched] = await Promise.all(
    Array.from({ length: 5 }, () => app.newUser()),
  );
  const setRoles = async (roles) =>
    app.sessions.updateUser(
      AuthUser.parse(
        await app.db.prisma.user.update({ where: { id: demoted.id }, data: { roles } }),
      ),
    );
  await setRoles(['admin', 'user']);
  cpSync(redis.folder, folder, { recursive: true, filter: (path) => !path.endsWith('.json') });
  await out.delete('/api/auth/secure/logout');
  await everywhere.delete('/api/sessions');
  await deleted.delete('/api/account', { password: PASSWORD });
  await setRoles(['user']);

  await redis.stop();
  await ownRedis(t, folder, redis.port);
  assert.ok(await waitUntil(async () => (await statusOf(untouched)) === 200, 10));
  assert.equal((await redisSessions(app.redis).list(out.id)).length, 1);
  for (const where of [app, await start(redis.url, { beside: true })])
    for (const user of [out, everywhere, deleted]) assert.equal(await where.statusOf(user), 401);
  assert.equal((await demoted.get('/api/secure/test/admin-role')).status, 403);
});
