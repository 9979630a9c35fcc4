import assert from 'node:assert/strict';
import { connect } from 'node:net';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { within } from '../../src/core/concurrency.ts';
import { call } from '../support/processes.ts';
import { needsRedis, ownRedis, sql, testSettings } from '../support/stores.ts';
import { has, keepCalling, launchApp, newUser, recovers, statusAt, times } from './cast.ts';

/** Makes every query on the users table wait, until the returned function is called. */
async function blockUsers({ DATABASE_URL }) {
  const client = new pg.Client(DATABASE_URL);
  await client.connect();
  await client.query('begin; lock table users');
  return () => client.end();
}

test('SIGTERM under load: requests in flight finish, streams close, and the process ends', async (t) => {
  const settings = await testSettings();
  const app = await launchApp(t, settings);
  const { token } = await newUser(app);
  const headers = { authorization: `Bearer ${token}` };
  const streams = has('live')
    ? await times(3, () => fetch(`${app.url}/api/events`, { headers }))
    : [];
  const socket =
    has('live') && new WebSocket(`${app.url.replace('http', 'ws')}/api/events/ws`, { headers });
  const stopLoad = keepCalling(
    4,
    async () => (await statusAt(app, token, '/api/sessions')) === 200,
  );
  // As a browser opens one in advance.
  connect(app.PORT, '127.0.0.1').on('error', () => {});
  await sleep(300);

  const unblock = await blockUsers(settings);
  const inFlight = times(5, () =>
    call(app.url, 'PATCH', '/api/account', { token, json: { name: 'Finished' } }),
  );
  const blocked = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  await waitUntil(async () => (await sql(settings.DATABASE_URL, blocked)).length === 5, 4);
  app.child.kill('SIGTERM');
  await sleep(500);
  await unblock();

  assert.deepEqual(
    (await inFlight).map(({ status }) => status),
    Array(5).fill(200),
  );
  await Promise.all(streams.map((stream) => stream.text()));
  assert.equal(await within(5000, app.exited), 0);
  assert.ok(!socket || socket.readyState >= WebSocket.CLOSING);
  await stopLoad();
});

test('overload: the excess is refused while the rest is still waiting, and the rest is served', async (t) => {
  const settings = await testSettings({ DATABASE_POOL_SIZE: '2', TRUST_PROXY: 'loopback' });
  const app = await launchApp(t, settings);
  const { token } = await newUser(app);
  const unblock = await blockUsers(settings);
  // From many callers, as one alone only waits in a line of their own.
  let callers = 0;
  const ask = () => {
    const headers = { accept: 'application/json', 'x-forwarded-for': `192.0.2.${++callers}` };
    return call(app.url, 'GET', '/login', { headers });
  };
  // Two run, sixty may wait, and the first of the rest to be refused shows that the line is full.
  const first = Array.from({ length: 80 }, ask);
  await Promise.race([...first, sleep(1000)]);
  const excess = await times(40, ask);
  await unblock();

  for (const { body, headers } of excess)
    assert.deepEqual([body.code, headers.get('retry-after')], ['overloaded', '1']);
  assert.ok((await Promise.all(first)).filter(({ status }) => status === 200).length >= 62);
  await recovers(app, token);
});

for (const [RATE_LIMIT, refusal] of [
  ['false', 503],
  ['true', 429],
]) {
  test(
    `a burst of sign-ins: the excess gets ${refusal}, and signed-in users are served`,
    needsRedis,
    async (t) => {
      const app = await launchApp(
        t,
        await testSettings({ RATE_LIMIT, REDIS_URL: (await ownRedis(t)).url }),
      );
      const { token } = await newUser(app);
      const [served, order] = [[], []];
      const stop = keepCalling(2, async () => served.push(await statusAt(app, token)));
      await times(250, async (n) => {
        order.push(
          (
            await call(app.url, 'POST', '/api/auth/generate-token', {
              json: { username: `user${n}`, password: 'wrong' },
            })
          ).status,
        );
      });
      await stop();
      // Attempts that the rate limit lets through may still find the queue of hashes full.
      assert.deepEqual([...new Set([...order, 503])].sort(), [...new Set([401, refusal, 503])]);
      assert.ok(order.includes(refusal));
      assert.ok(
        order.indexOf(refusal) < order.lastIndexOf(401),
        'refusals do not wait for the queue',
      );
      assert.ok(served.length > 10);
      assert.deepEqual([...new Set(served)], [200]);
    },
  );
}
