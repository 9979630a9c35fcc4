import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { freePort, waitUntil } from '../../scripts/embedded/system.ts';
import { call, launch, tokenOf } from '../support/processes.ts';
import {
  POSTGRES_15,
  provide,
  serve,
  startPgBouncer,
  startPostgres15,
} from '../support/servers.ts';
import { sql, testSettings } from '../support/stores.ts';
import { launchApp, recovers, statusAt, times } from './cast.ts';

async function assertSuitePasses(t, paths, env) {
  const run = launch(t, ['node', 'scripts/test.ts', ...paths], env);
  const status = await run.closed;
  t.diagnostic(run.output.match(/^ℹ (pass|skipped) \d+/gm)?.join(', '));
  assert.equal(status, 0, run.output.split('failing tests:').at(-1));
}

const API_TESTS = readdirSync('src/features')
  .map((name) => `test/${name}`)
  .concat(
    ['access', 'fuzz', 'core/auth', 'core/session-stores'].map((name) => `test/${name}.test.ts`),
  );

test("the suite passes on Debian's Postgres 15, with the server far from UTC", async (t) => {
  await assertSuitePasses(t, ['test'], {
    TEST_DATABASE_URL: `${await startPostgres15(t)}/postgres`,
  });
});

test('a dump restores into a database that the app starts on', async (t) => {
  const server = await startPostgres15(t);
  const dataIn = async (database) => {
    const app = await launchApp(t, await testSettings({ DATABASE_URL: `${server}/${database}` }));
    const { body } = await call(app.url, 'GET', '/api/account/export', {
      token: await tokenOf(app.url),
    });
    // Each look adds a sign-in and an export to the activity, of which the first stays the same.
    return { ...body, sessions: null, accountActivity: body.accountActivity.at(-1) };
  };
  const before = await dataIn('postgres');
  const input = execFileSync(`${POSTGRES_15}/pg_dump`, ['-Fc', `${server}/postgres`]);
  await sql(`${server}/postgres`, 'create database restored');
  execFileSync(`${POSTGRES_15}/pg_restore`, ['--exit-on-error', '-d', `${server}/restored`], {
    input,
  });
  assert.deepEqual(await dataIn('restored'), before);
});

test('the API tests pass through nginx and PgBouncer, against a Redis Cluster', async (t) => {
  const documented = /```nginx\n.*?(location \/ \{.*?\})/s.exec(
    readFileSync('docs/deployment.md', 'utf8'),
  )[1];
  const nginx = await serve(t, async ({ folder, port, config }) => [
    await provide('/usr/sbin/nginx', 'nginx-light'),
    '-p',
    folder,
    '-e',
    'stderr',
    '-c',
    config(`daemon off; pid nginx.pid; events {} http {
      access_log off; ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`).join(' ')}
      server { listen 127.0.0.1:${port}; ${documented.replace('8080', '$http_x_test_port')} } }`),
  ]);

  // Enough for a test in which six requests wait for one lock.
  const pgbouncer = await startPgBouncer(t, 8);

  const nodes = await times(3, () =>
    serve(t, async ({ port }) => [
      'redis-server',
      '--bind',
      '127.0.0.1',
      '--port',
      port,
      '--cluster-enabled',
      'yes',
      '--cluster-port',
      await freePort(),
    ]),
  );
  const addresses = nodes.map(({ port }) => `127.0.0.1:${port}`);
  execFileSync('redis-cli', ['--cluster', 'create', ...addresses, '--cluster-yes']);
  await waitUntil(
    () =>
      nodes.every(({ port }) =>
        execFileSync('redis-cli', ['-p', port, 'cluster', 'info']).includes('state:ok'),
      ),
    30,
  );

  await assertSuitePasses(t, API_TESTS, {
    TEST_PROXY_PORT: nginx.port,
    TEST_POOLER_PORT: pgbouncer.port,
    TEST_REDIS_URL: `redis+cluster://${addresses}`,
  });
});

test('with Sentinel, sign-ins outlive the loss of the Redis master', async (t) => {
  const redis = (...flags) =>
    serve(t, ({ port }) => [
      'redis-server',
      '--bind',
      '127.0.0.1',
      '--port',
      port,
      '--repl-diskless-sync-delay',
      0,
      ...flags,
    ]);
  const master = await redis();
  await redis('--replicaof', '127.0.0.1', master.port);
  await waitUntil(
    () => execFileSync('redis-cli', ['-p', master.port, 'info']).includes('state=online'),
    30,
  );
  const sentinel = await serve(t, ({ port, config }) => [
    'redis-server',
    config(
      `bind 127.0.0.1\nport ${port}\nsentinel monitor main 127.0.0.1 ${master.port} 1\nsentinel down-after-milliseconds main 1000\n`,
    ),
    '--sentinel',
  ]);

  const app = await launchApp(
    t,
    await testSettings({ REDIS_URL: `redis+sentinel://127.0.0.1:${sentinel.port}/main` }),
  );
  const [token, revoked] = await times(2, () => tokenOf(app.url));
  await call(app.url, 'DELETE', '/api/auth/secure/logout', { token: revoked });
  await waitUntil(() => sentinel.output.includes('+slave'), 30);
  await master.killAll();
  await recovers(app, token);
  assert.equal(await statusAt(app, revoked), 401);
});
