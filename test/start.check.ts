import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { parseEnv } from 'node:util';
import { APP_COMMAND } from '../scripts/app-command.ts';
import { freePort, isAlive, waitUntil } from '../scripts/embedded/system.ts';
import { features } from '../src/app.ts';
import { readSettings, Settings } from '../src/config.ts';
import { projectPath } from '../src/core/project.ts';
import { call, launch, launchServer, pidsIn, tokenOf } from './support/processes.ts';
import { scratchFolder, sql, testSettings } from './support/stores.ts';

const START = ['node', 'scripts/start.ts'];

test('data and sign-ins survive a stop and kill -9, in a private folder', async (t) => {
  const settings = { DATA_DIR: scratchFolder() };
  let server = await launchServer(t, START, settings);
  assert.match(server.output, /sessions are kept in (Redis|Postgres)/);
  assert.match(server.output, /john \/ welcome/);
  const [token, revoked] = [await tokenOf(server.url), await tokenOf(server.url)];
  await call(server.url, 'DELETE', '/api/auth/secure/logout', { token: revoked });

  const endings = {
    'everything killed': () => {
      for (const pid of pidsIn(settings.DATA_DIR)) process.kill(-pid, 'SIGKILL');
      return server.killAll();
    },
    'only the app killed': () => server.child.kill('SIGKILL') && server.exited,
    'Ctrl-C': async () => assert.equal(await server.killAll('SIGINT'), 0),
  };
  for (const [name, end] of Object.entries(endings)) {
    await call(server.url, 'PATCH', '/api/account', { token, json: { name } });
    await end();
    server = await launchServer(t, START, settings);
    assert.equal(
      (await call(server.url, 'GET', '/api/secure/user/info', { token })).body.name,
      name,
    );
    assert.equal((await call(server.url, 'GET', '/api/sessions', { token: revoked })).status, 401);
  }

  const info = launch(t, ['node', 'scripts/db.ts', 'info'], settings);
  assert.equal(await info.closed, 0);
  assert.match(info.output, /applied +V1__accounts.sql/);
  assert.equal((await call(server.url, 'GET', '/health/ready')).status, 200);
});

for (const [signal, script] of [
  ['SIGTERM', 'start'],
  ['SIGKILL', 'start'],
  ['SIGKILL', 'dev'],
]) {
  test(`${signal} to npm run ${script} stops the app and its stores`, async (t) => {
    const DATA_DIR = scratchFolder();
    const server = await launchServer(t, ['npm', 'run', script], { DATA_DIR });
    const pids = pidsIn(DATA_DIR);
    assert.ok(pids.length > 0 && pids.every(isAlive));
    server.child.kill(signal);
    await server.exited;
    if (signal === 'SIGKILL') await waitUntil(() => server.child.stdout.closed, 30);
    assert.ok(signal === 'SIGTERM' || server.child.stdout.closed, 'a process still runs');
    assert.deepEqual(pids.filter(isAlive), []);
    await assert.rejects(fetch(server.url));
  });
}

test('when an embedded store is killed, the app ends with a line and a failing status', async (t) => {
  const DATA_DIR = scratchFolder();
  for (const place of [0, -1]) {
    const server = await launchServer(t, START, { DATA_DIR });
    const pids = pidsIn(DATA_DIR);
    process.kill(pids.at(place), 'SIGKILL');
    assert.equal(await server.closed, 1);
    assert.match(server.output, /^The embedded (postgres|redis) has ended.*\.log/m);
    assert.ok(await waitUntil(() => !pids.some(isAlive), 20));
  }
});

test('with both URLs it starts nothing, and two instances come up together', async (t) => {
  const settings = await testSettings({ DATA_DIR: join(scratchFolder(), 'data') });
  const [a, b] = await Promise.all([1, 2].map(() => launchServer(t, START, settings)));
  const token = await tokenOf(a.url);
  assert.equal((await call(b.url, 'GET', '/api/sessions', { token })).status, 200);
  assert.equal(existsSync(settings.DATA_DIR), false);
});

test('what stops the start is said in one line', async (t) => {
  const taken = createServer().listen(0, '127.0.0.1');
  await once(taken, 'listening');
  t.after(() => taken.close());
  const closed = `user:hunter2@127.0.0.1:${await freePort()}`;
  const good = await testSettings();
  const migrating = launch(t, ['node', 'scripts/db.ts', 'migrate'], good);
  assert.equal(await migrating.closed, 0);

  for (const [bad, line] of [
    [{ PORT: String(taken.address().port) }, /^Port \d+ is already in use/],
    [{ DATABASE_URL: `postgres://${closed}/x` }, /^Cannot reach the database at 127.0.0.1:\d+/],
    [{ REDIS_URL: `redis://${closed}` }, /^Cannot reach Redis at 127.0.0.1:\d+/],
    [{ PORT: 'eighty' }, /^Bad setting: PORT must be/],
    [{ NODE_ENV: 'production', DEMO: '', JWT_SECRET: '' }, /^Bad setting: JWT_SECRET/],
    [{ ADMIN_EMAIL: 'root@example.com' }, /^Bad setting: ADMIN_PASSWORD/],
  ]) {
    const run = launch(t, START, { ...good, ...bad });
    assert.equal(await run.closed, 1);
    assert.match(run.output, line);
    assert.equal(run.output.trim().split('\n').length, 1, run.output);
    assert.doesNotMatch(run.output, /hunter2/);
  }
});

test('outside the demo, an undo needs its flag', async (t) => {
  const settings = await testSettings({ DEMO: '' });
  const db = async (more, ...words) => {
    const run = launch(t, ['node', 'scripts/db.ts', ...words], { ...settings, ...more });
    await run.closed;
    return run.output;
  };
  await db({}, 'migrate');
  assert.match(await db({ DEMO: 'false' }, 'undo'), /^Nothing was undone.*--drop-data/);
  assert.doesNotMatch(await db({}, 'undo'), /--drop-data/);
  await db({}, 'migrate');
  await sql(settings.DATABASE_URL, 'insert into demo_ended default values');
  assert.match(await db({}, 'undo'), /--drop-data/);
  assert.doesNotMatch(await db({}, 'undo', '--drop-data'), /--drop-data/);
});

test('with the settings of production and no DEMO, there is no demo', async (t) => {
  const server = await launchServer(t, START, {
    ...(await testSettings({ DEMO: '' })),
    PUBLIC_URL: 'https://app.example',
    ADMIN_EMAIL: 'root@example.com',
    ADMIN_PASSWORD: 'a long password',
  });
  assert.match(server.output, /^SMTP_URL is not set, so no mail/m);
  await assert.rejects(tokenOf(server.url, 'admin', 'admin'), /wrong_credentials/);
  const token = await tokenOf(server.url, 'root@example.com', 'a long password');
  assert.equal((await call(server.url, 'GET', '/admin/outbox', { token })).status, 404);
});

test('each bad setting is named', () => {
  const bad = {
    PUBLIC_URL: 'https://a.example/app?x',
    JWT_SECRET: 'short',
    DEMO: 'maybe',
    TRUST_PROXY: 'nginx',
    LOG_LEVEL: 'loud',
    DATABASE_URL: 'mysql://x',
    DATABASE_DIRECT_URL: 'postgres://user:12#34@host/db',
    REDIS_URL: 'redis://user:12#34@host',
    SMTP_URL: 'smtp://user:12#34@host',
  };
  for (const [name, value] of Object.entries(bad)) {
    assert.throws(() => readSettings({ [name]: value }), new RegExp(`Bad setting: ${name} must`));
  }
  assert.deepEqual(readSettings({ TRUST_PROXY: 'loopback, 10.0.0.0/8' }).TRUST_PROXY, [
    'loopback',
    '10.0.0.0/8',
  ]);
});

test('.env.example lists every setting and changes none', () => {
  const example = Object.entries(parseEnv(readFileSync('.env.example', 'utf8')));
  const all = Settings.extend(Object.assign({}, ...features.map((each) => each.settings?.shape)));
  assert.deepEqual(example.map(([name]) => name).sort(), Object.keys(all.shape).sort());
  const given = Object.fromEntries(example.filter(([, value]) => value));
  assert.deepEqual(all.parse(given), all.parse({}));
});

test('a # in .env cuts no value in silence, and the file can be read again', async (t) => {
  const folder = scratchFolder();
  const lines = [
    '## A=comment',
    'A=pass#word',
    'B=#first # a comment',
    'C="one # two"# a comment',
    'D=8080 # a comment',
    "E='first\nF=a#b'",
    'G= # a comment',
    'MY_PASSWORD=cut #here',
    "MY_SECRET='whole' # a comment",
  ];
  writeFileSync(join(folder, '.env'), lines.join('\n'));
  const program = `
    const { readEnvironment } = await import(${JSON.stringify(projectPath('src/config.ts'))});
    const { A, B, C, D, E, F, G, MY_PASSWORD } = readEnvironment();
    fs.writeFileSync('.env', 'A=new');
    const again = readEnvironment();
    fs.writeFileSync('read', JSON.stringify([{ A, B, C, D, E, F, G, MY_PASSWORD }, again.A, again.B]));`;
  const run = launch(t, ['node', '-e', program], {}, folder);
  assert.equal(await run.closed, 0, run.output);
  assert.deepEqual(JSON.parse(readFileSync(join(folder, 'read'), 'utf8')), [
    {
      A: 'pass#word',
      B: '#first',
      C: 'one # two',
      D: '8080',
      E: 'first\nF=a#b',
      MY_PASSWORD: 'cut',
    },
    'new',
    null,
  ]);
  assert.match(run.output, /^In .env, MY_PASSWORD ends before " #"[^\n]*\n$/);
});

test('drills and the benchmark run the app with the memory settings of npm start', () => {
  assert.match(
    APP_COMMAND.join(' '),
    /MALLOC_MMAP_THRESHOLD_=\d+ .*--max-old-space-size=\d+ src\/main.ts$/,
  );
});
