import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isAlive, waitUntil } from '../../scripts/embedded/system.ts';
import { PASSWORD, startApp, statusOf } from '../support/app.ts';
import { needsRedis, ownRedis } from '../support/stores.ts';

const OUTAGES = {
  silent(_t, { pid }) {
    process.kill(pid, 'SIGSTOP');
    return () => process.kill(pid, 'SIGCONT');
  },
  async down(t, { pid, folder, port }) {
    process.kill(pid, 'SIGKILL');
    await waitUntil(() => !isAlive(pid), 10);
    return () => ownRedis(t, folder, port);
  },
};

for (const [name, begin] of Object.entries(OUTAGES)) {
  test(`with Redis ${name}, nobody gets in and nobody is signed out`, needsRedis, async (t) => {
    const redis = await ownRedis(t);
    const { visitor, newUser, browser } = await startApp({ REDIS_URL: redis.url });
    const user = await newUser();
    const signedIn = await browser(user.username);

    const end = await begin(t, redis);
    try {
      const replies = await Promise.all([
        user.get('/api/secure/user/info'),
        signedIn.get('/account'),
        visitor.post('/api/auth/generate-token', { username: user.username, password: PASSWORD }),
        visitor.get('/health/ready'),
      ]);
      for (const { status, headers, cookies } of replies) {
        assert.deepEqual([status, headers['retry-after'], cookies], [503, '2', []]);
      }
      assert.equal((await visitor.get('/health/live')).status, 200);
    } finally {
      await end();
    }

    assert.ok(await waitUntil(async () => (await statusOf(user)) === 200, 20));
    assert.equal((await signedIn.get('/account')).status, 200);
  });
}
