import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { test } from 'node:test';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { redisSessions } from '../../src/core/auth/redis-sessions.ts';
import { closeServices, openServices } from '../../src/core/services.ts';
import { clientOf, startApp, statusOf } from '../support/app.ts';
import { needsRedis, newDatabase, ownRedis, scratchFolder, sql } from '../support/stores.ts';

/** Starts instances on one database, each with the store that it is given. */
async function deployment(t) {
  const DATABASE_URL = await newDatabase();
  const warn = t.mock.method(console, 'warn', () => {});
  return async (REDIS_URL) => {
    warn.mock.resetCalls();
    const instance = await startApp({ DATABASE_URL, REDIS_URL });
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
    for (const { said } of [away, back]) assert.match(said, /sign-ins has changed|sign in again/);
    assert.equal(await (await start(there)).statusOf(again), 401);
  }
});

test('a copy of Redis does not pass for the original', needsRedis, async (t) => {
  for (const asEmbedded of [true, false]) {
    const urlOf = ({ url }) => (asEmbedded ? url : url.replace('default', ''));
    const [start, redis, folder] = [await deployment(t), await ownRedis(t), scratchFolder()];
    const user = await (await start(urlOf(redis))).newUser();
    cpSync(redis.folder, folder, { recursive: true, filter: (path) => !path.endsWith('.json') });
    // The embedded Redis has no address to be known by, only what the last start left in it.
    if (asEmbedded) await start(urlOf(redis));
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

test('an instance that is left on the old store stops using it', needsRedis, async (t) => {
  const [start, { url }] = [await deployment(t), await ownRedis(t)];
  const [revoking, reading] = [await start(url), await start(url)];
  const user = await reading.newUser();
  await start('none');
  await assert.rejects(revoking.sessions.removeAll(user.id), { status: 503 });
  assert.ok(await waitUntil(async () => (await statusOf(user)) === 503, 20));
  assert.equal((await reading.visitor.get('/health/ready')).status, 503);

  const back = await (await start(url)).signIn(user.username);
  assert.equal((await reading.visitor.get('/health/ready')).status, 200);
  assert.deepEqual([await reading.statusOf(back), await statusOf(user)], [200, 401]);
});
