import assert from 'node:assert/strict';
import { test } from 'node:test';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { openDatabase } from '../../src/core/db/database.ts';
import { migrate } from '../../src/core/db/migrations/run.ts';
import { startApp } from '../support/app.ts';
import { lacks, startPgBouncer } from '../support/servers.ts';
import { migratedDatabase, needsRedis, ownRedis, sql } from '../support/stores.ts';

test('after a failover, the connections to the old primary are dropped', async () => {
  const { config, db, visitor, newUser } = await startApp({ REDIS_URL: 'none' });
  const user = await newUser();
  const name = new URL(config.DATABASE_URL).pathname.slice(1);
  const onServer = (text) => sql(process.env.TEST_DATABASE_URL, text);
  const rename = async () => (await user.patch('/api/account', { name: 'New' })).status;
  const ready = () => visitor.get('/health/ready');

  // The setting holds for each connection that is opened meanwhile, for as long as that lives.
  await onServer(`alter database ${name} set default_transaction_read_only = on`);
  await onServer(
    `select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${name}'`,
  );
  assert.ok(await waitUntil(async () => /read-only/.test((await ready()).text), 10));
  assert.deepEqual([(await ready()).status, await rename()], [503, 503]);
  await db.warmUp();
  await onServer(`alter database ${name} reset default_transaction_read_only`);

  assert.notEqual(await rename(), 500);
  for (let n = 0; n < 10; n++) assert.equal(await rename(), 200);
  assert.equal((await ready()).status, 200);
});

test('with Redis full, the app is not ready and says why', needsRedis, async (t) => {
  const { redis, visitor } = await startApp({ REDIS_URL: (await ownRedis(t)).url });
  await redis.config('SET', 'maxmemory', '1');
  const { status, body } = await visitor.get('/health/ready');
  assert.deepEqual([status, body.code], [503, 'unavailable']);
  assert.match(body.detail, /Redis is out of memory/);
  await redis.config('SET', 'maxmemory', '0');
  assert.equal((await visitor.get('/health/ready')).status, 200);
});

test('against a Postgres with no TLS, prefer and allow connect, and nothing stronger does', async () => {
  const url = await migratedDatabase();
  for (const mode of ['prefer', 'allow']) {
    const app = await startApp({ DATABASE_URL: `${url}?sslmode=${mode}`, REDIS_URL: 'none' });
    await app.events.ready();
    await app.newUser();
  }
  for (const query of [
    'sslmode=require',
    'sslrootcert=system',
    'sslmode=prefer&sslrootcert=system',
  ])
    await assert.rejects(migrate(`${url}?${query}`), /does not support SSL/, query);
});

const noPooler = await lacks('/usr/sbin/pgbouncer', 'pgbouncer');
test('behind a pooler that keeps no prepared statements, the error names the setting', {
  skip: noPooler,
}, async (t) => {
  const { port } = await startPgBouncer(t, 1);
  const url = Object.assign(new URL(await migratedDatabase()), { port }).href;
  const db = openDatabase(url, { poolSize: 2 });
  t.after(db.close);
  await db.warmUp();
  const twice = Promise.all([1, 2].map(() => db.query.count('select 1')));
  await assert.rejects(twice, /DATABASE_PREPARE=false/);
});
