import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectRedis } from '../../src/core/redis.ts';
import { call, tokenOf } from '../support/processes.ts';
import { needsRedis, ownRedis, testSettings } from '../support/stores.ts';
import {
  has,
  keepCalling,
  launchApp,
  newUser,
  PASSWORD,
  recovers,
  statusAt,
  times,
} from './cast.ts';

const needsAdmin = { skip: !has('admin') && 'there is no admin feature' };

test('two instances', needsRedis, async (t) => {
  const redis = await ownRedis(t);
  const settings = await testSettings({ REDIS_URL: redis.url });
  const both = await times(2, () => launchApp(t, settings));
  const [a, b] = both;
  const admin = await tokenOf(a.url, 'admin', 'admin');
  const change = ({ id }, json, token = admin, server = a) =>
    call(server.url, 'PATCH', `/api/admin/users/${id}`, { token, json });
  const signIn = (server, { email }) =>
    call(server.url, 'POST', '/api/auth/generate-token', {
      json: { username: email, password: PASSWORD },
    });

  /** No request that begins after `act` has been answered is served as before. */
  async function assertTakesEffect(token, path, act) {
    const seen = { before: new Set(), after: new Set() };
    let phase = 'before';
    const stop = keepCalling(6, async (caller) => {
      const into = seen[phase];
      const status = await statusAt(both[caller % 2], token, path);
      into.add(status);
    });
    await sleep(200);
    assert.ok((await act()).status < 300);
    phase = 'after';
    await sleep(300);
    await stop();
    assert.ok(seen.before.has(200));
    assert.match([...seen.after].join(), /^40[13]$/);
  }

  async function assertNoRacerSurvives(act) {
    for (const delay of [0, 25, 60]) {
      const user = await newUser(a);
      const [replies, { status }] = await Promise.all([
        times(6, (n) => signIn(both[n % 2], user)),
        sleep(delay).then(() => act(user)),
      ]);
      assert.ok(status < 300);
      for (const { body } of replies) assert.equal(await statusAt(b, body.token), 401);
    }
  }

  await t.test('a logout holds on both', async () => {
    const { token } = await newUser(a);
    await assertTakesEffect(token, undefined, () =>
      call(b.url, 'DELETE', '/api/auth/secure/logout', { token }),
    );
  });

  await t.test('a role change and a lock hold on both', needsAdmin, async () => {
    const user = await newUser(b);
    await change(user, { roles: ['admin'] });
    await assertTakesEffect(user.token, '/api/secure/test/admin-role', () =>
      change(user, { roles: ['user'] }),
    );
    await assertTakesEffect(user.token, undefined, () => change(user, { status: 'locked' }));
  });

  await t.test('a sign-in that races a password change ends with it', () =>
    assertNoRacerSurvives(({ token }) =>
      call(a.url, 'PUT', '/api/account/password', {
        token,
        json: { currentPassword: PASSWORD, newPassword: 'another one' },
      }),
    ),
  );

  await t.test('a sign-in that races a lock ends with it', needsAdmin, () =>
    assertNoRacerSurvives((user) => change(user, { status: 'locked' })),
  );

  await t.test('a lock that Redis cannot take is refused whole', needsAdmin, async () => {
    const user = await newUser(a);
    // Reads go on, so the administrator gets in and the lock fails in its middle.
    const client = await connectRedis(redis.url);
    await client.config('SET', 'min-replicas-to-write', '1');
    const refused = await change(user, { status: 'locked' });
    await client.config('SET', 'min-replicas-to-write', '0');
    client.disconnect();
    process.kill(redis.pid, 'SIGSTOP');
    const frozen = await change(user, { status: 'locked' }).finally(() =>
      process.kill(redis.pid, 'SIGCONT'),
    );
    assert.deepEqual([refused.status, frozen.status], [503, 503]);

    for (const server of both) await recovers(server, user.token);
    assert.equal((await call(b.url, 'GET', '/api/secure/user/info', user)).body.status, 'active');
    await assertTakesEffect(user.token, undefined, () => change(user, { status: 'locked' }));
  });

  await t.test('concurrent edits lose no update', async () => {
    const { token } = await newUser(a);
    const read = ({ url }) => call(url, 'GET', '/api/secure/user/info', { token });
    await times(20, async (n) => {
      for (let attempt = 0; attempt < 200; attempt++) {
        const { body, headers } = await read(both[n % 2]);
        const edit = {
          token,
          json: { name: String(Number(body.name) + 1) },
          headers: { 'if-match': headers.get('etag') },
        };
        if ((await call(both[n % 2].url, 'PATCH', '/api/account', edit)).status === 200) return;
      }
    });
    assert.equal((await read(a)).body.name, '20');
  });

  await t.test('concurrent registrations of one address make one user', async () => {
    const json = { name: 'A', email: 'same@example.com', password: PASSWORD };
    const replies = await times(8, (n) =>
      call(both[n % 2].url, 'POST', '/api/auth/register', { json }),
    );
    assert.deepEqual(replies.map(({ status }) => status).sort(), [201, ...Array(7).fill(409)]);
  });

  await t.test('two administrators who demote each other leave one', needsAdmin, async () => {
    const first = {
      ...(await call(a.url, 'GET', '/api/secure/user/info', { token: admin })).body,
      token: admin,
    };
    const second = await newUser(b);
    let left = first;
    for (let round = 0; round < 8; round++) {
      await change(left === first ? second : first, { roles: ['admin'] }, left.token);
      await Promise.all([
        change(second, { roles: ['user'] }, first.token, a),
        change(first, { roles: ['user'] }, second.token, b),
      ]);
      const statuses = await Promise.all(
        [first, second].map(({ token }) => statusAt(a, token, '/api/secure/test/admin-role')),
      );
      assert.deepEqual(statuses.toSorted(), [200, 403]);
      left = statuses[0] === 200 ? first : second;
    }
  });

  await t.test('rate limits are shared', async (t) => {
    const limited = await times(2, () => launchApp(t, { ...settings, RATE_LIMIT: 'true' }));
    const replies = await times(14, (n) => signIn(limited[n % 2], { email: 'john' }));
    assert.equal(replies.filter(({ status }) => status === 401).length, 10);
  });
});
