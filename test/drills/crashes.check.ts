import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { startPostgres } from '../../scripts/embedded/postgres.ts';
import { isAlive, waitUntil } from '../../scripts/embedded/system.ts';
import { call, tokenOf } from '../support/processes.ts';
import { needsRedis, ownRedis, scratchFolder, testSettings } from '../support/stores.ts';
import {
  keepCalling,
  launchApp,
  megabytesOf,
  newUser,
  PASSWORD,
  recovers,
  statusAt,
  times,
} from './cast.ts';

const childrenOf = (pid) =>
  execFileSync('ps', ['-o', 'pid=,ppid=', '-e'], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
    .filter(([, parent]) => parent === pid)
    .map(([child]) => child);

/** Signals a server that this test started, with the processes that it started in turn. */
function signal({ pid }, name) {
  const family = [pid, ...childrenOf(pid)];
  for (const each of family.filter(isAlive)) process.kill(each, name);
  return family;
}

test('stores and the app crash and freeze', needsRedis, async (t) => {
  const folder = scratchFolder();
  const stores = { Postgres: await startPostgres(folder), Redis: await ownRedis(t) };
  t.after(() => stores.Postgres.stop());
  const settings = await testSettings({
    DATABASE_URL: stores.Postgres.url,
    REDIS_URL: stores.Redis.url,
  });
  let app = await launchApp(t, settings);
  const writers = await times(4, () => newUser(app));

  const kill = async (store) => {
    const family = signal(store, 'SIGKILL');
    await waitUntil(() => !family.some(isAlive), 10);
    await sleep(500);
  };
  const crashes = {
    async 'the app'() {
      await app.killAll();
      app = await launchApp(t, { ...settings, PORT: app.PORT });
    },
    async Postgres() {
      await kill(stores.Postgres);
      stores.Postgres = await startPostgres(folder, Number(new URL(settings.DATABASE_URL).port));
    },
    async Redis() {
      await kill(stores.Redis);
      stores.Redis = await ownRedis(t, stores.Redis.folder, stores.Redis.port);
    },
  };

  for (const [victim, crash] of Object.entries(crashes)) {
    await t.test(
      `kill -9 ${victim}: what was answered stays, and what was revoked stays dead`,
      async () => {
        const spare = await times(25, () => tokenOf(app.url, writers[0].email, PASSWORD));
        const [answered, revoked, failures] = [writers.map(() => 0), [], new Set()];
        const attempt = (...args) => call(app.url, ...args).catch(() => ({ status: 0 }));
        const stopWriting = keepCalling(writers.length, async (n) => {
          const { status } = await attempt('PATCH', '/api/account', {
            ...writers[n],
            json: { name: String(answered[n] + 1) },
          });
          if (status === 200) answered[n]++;
          else failures.add(status);
          return status === 200;
        });
        const stopRevoking = keepCalling(1, async () => {
          const token = spare.pop();
          if ((await attempt('DELETE', '/api/auth/secure/logout', { token })).status === 204)
            revoked.push(token);
          return sleep(10, spare.length > 0);
        });
        await waitUntil(() => revoked.length >= 8 && answered.every((count) => count > 2), 20);
        await crash();
        await Promise.all([stopWriting(), stopRevoking()]);

        await recovers(app, writers[0].token);
        assert.deepEqual([...failures], [victim === 'the app' ? 0 : 503], app.output);
        for (const [n, writer] of writers.entries()) {
          const stored = Number(
            (await call(app.url, 'GET', '/api/secure/user/info', writer)).body.name,
          );
          assert.ok(
            stored === answered[n] || stored === answered[n] + 1,
            `${stored} after ${answered[n]}`,
          );
        }
        for (const token of revoked) assert.equal(await statusAt(app, token), 401);
      },
    );
  }

  for (const [name, seconds] of Object.entries({ Redis: 2, Postgres: 11 })) {
    await t.test(
      `${name} frozen: 503 within ${seconds} s, not ready, and flat memory`,
      async () => {
        const { token } = writers[0];
        const warmUp = keepCalling(20, () => statusAt(app, token));
        await sleep(2000);
        await warmUp();
        const [before, outcomes] = [megabytesOf(app), []];
        signal(stores[name], 'SIGSTOP');
        try {
          const stop = keepCalling(20, async (n) => {
            const start = performance.now();
            const { status } = await (n % 2
              ? call(app.url, 'PATCH', '/api/account', { token, json: {} })
              : call(app.url, 'GET', '/api/secure/user/info', { token }));
            outcomes.push({ status, ms: performance.now() - start });
            await sleep(20);
          });
          assert.deepEqual(
            [await statusAt(app, null, '/health/ready'), await statusAt(app, null, '/health/live')],
            [503, 200],
          );
          await sleep(5000);
          await stop();
        } finally {
          signal(stores[name], 'SIGCONT');
        }
        const [slowest, growth] = [
          Math.max(...outcomes.map(({ ms }) => ms)),
          megabytesOf(app) - before,
        ];
        t.diagnostic(
          `${name}: ${outcomes.length} requests, slowest ${Math.round(slowest)} ms, ${Math.round(growth)} MB more`,
        );
        assert.deepEqual([...new Set(outcomes.map(({ status }) => status))], [503]);
        assert.ok(slowest < seconds * 1000 && growth < 50);
        await recovers(app, token);
      },
    );
  }
});
