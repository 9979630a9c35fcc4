import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import tls from 'node:tls';
import { findRedisServer } from '../../scripts/embedded/redis.ts';
import { freePort, isListening, waitUntil } from '../../scripts/embedded/system.ts';
import { connectRedis } from '../../src/core/redis.ts';
import { startApp, statusOf } from '../support/app.ts';
import { launch } from '../support/processes.ts';
import { needsRedis, scratchFolder } from '../support/stores.ts';

const [RIGHTS, SENTINEL_RIGHTS] = Array.from(
  readFileSync('docs/deployment.md', 'utf8').matchAll(/^ACL SETUSER (.*)$/gm),
  ([, rule]) => `user ${rule}`,
);

// For the name alone, as a provider's is: the nodes announce 127.0.0.1, which it does not cover.
const [cert, key] = ['cert', 'key'].map((name) => join(scratchFolder(), name));
const request =
  'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost';
execFileSync('openssl', [...request.split(' '), '-out', cert, '-keyout', key], { stdio: 'ignore' });
tls.setDefaultCACertificates([readFileSync(cert)]);

const plain = (port) => [`port ${port}`];
const secure = (port) => [
  'port 0',
  `tls-port ${port}`,
  `tls-cert-file ${cert}`,
  `tls-key-file ${key}`,
  `tls-ca-cert-file ${cert}`,
  'tls-auth-clients no',
  'tls-cluster yes',
  'tls-replication yes',
];

async function serve(t, listen, settings = [], ...flags) {
  const [folder, port] = [scratchFolder(), await freePort()];
  writeFileSync(join(folder, 'conf'), ['bind 127.0.0.1', ...listen(port), ...settings].join('\n'));
  const run = launch(t, [findRedisServer(), join(folder, 'conf'), ...flags], {}, folder);
  assert.ok(await waitUntil(() => isListening(port), 30), run.output);
  return port;
}

async function ask(url, ...command) {
  const redis = await connectRedis(url);
  return redis.call(...command).finally(() => redis.disconnect());
}

async function listen(t, server) {
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  t.after(() => void server.close());
  return server.address().port;
}

function relay(socket, port) {
  const onward = connect(port, '127.0.0.1');
  for (const each of [socket, onward]) each.on('error', () => {});
  socket.pipe(onward).pipe(socket);
}

/** Does all that the app does with Redis. */
async function assertWorks(REDIS_URL) {
  const { visitor, newUser, signIn, sessions, events, redis } = await startApp({
    REDIS_URL,
    RATE_LIMIT: 'true',
  });
  const user = await newUser();
  const other = await signIn(user.username);
  await events.ready();
  const heard = [];
  events.subscribe(user.id, { onChange: (change) => heard.push(change), onLost() {} });
  assert.equal((await user.patch('/api/account', { name: 'New' })).status, 200);
  const [{ id }] = await sessions.list(user.id);
  assert.ok(await sessions.extend(user.id, id, new Date(Date.now() + 60_000)));
  assert.equal((await user.delete('/api/sessions')).status, 204);
  assert.equal(await statusOf(other), 401);
  assert.ok(await waitUntil(() => heard.length > 0, 10));
  assert.equal((await visitor.get('/health/ready')).status, 200);
  return redis;
}

test('the documented rights are enough, at a first start and a second', needsRedis, async (t) => {
  const port = await serve(t, plain, [RIGHTS]);
  const REDIS_URL = `redis://app:PASSWORD@127.0.0.1:${port}/3`;
  await assertWorks(REDIS_URL);
  const { config } = await startApp({ REDIS_URL });
  await startApp({ REDIS_URL, DATABASE_URL: config.DATABASE_DIRECT_URL ?? config.DATABASE_URL });
  const log = await ask(`redis://127.0.0.1:${port}`, 'acl', 'log', 100);
  const refused = log.map((entry) => entry[entry.indexOf('object') + 1]);
  assert.deepEqual(
    refused.filter((command) => !command.startsWith('client')),
    [],
  );
});

test('TLS sends the server name, and checks the certificate', needsRedis, async (t) => {
  const [names, behind] = [[], await serve(t, plain)];
  const server = tls.createServer(
    { cert: readFileSync(cert), key: readFileSync(key) },
    (socket) => {
      names.push(socket.servername);
      relay(socket, behind);
    },
  );
  const port = await listen(t, server);
  await ask(`rediss://localhost:${port}`, 'ping');
  await ask(`rediss://127.0.0.1:${port}?servername=localhost`, 'ping');
  assert.deepEqual(names, ['localhost', 'localhost']);
  await assert.rejects(connectRedis(`rediss://127.0.0.1:${port}`), /does not match/);
});

test('a private CA and a password with a plus sign can be in the query', needsRedis, async (t) => {
  const port = await serve(t, secure, ['requirepass a+b']);
  tls.setDefaultCACertificates([]);
  t.after(() => tls.setDefaultCACertificates([readFileSync(cert)]));
  const url = `rediss://localhost:${port}?password=a+b`;
  await assert.rejects(connectRedis(url), /certificate/);
  assert.equal(await ask(`${url}&sslrootcert=${cert}`, 'ping'), 'PONG');
  await assert.rejects(connectRedis(`${url}&sslrootcert=/absent`), /sslrootcert in REDIS_URL/);
});

test('a TLS cluster whose nodes announce IP addresses', needsRedis, async (t) => {
  const cluster = [
    'cluster-enabled yes',
    `cluster-port ${await freePort()}`,
    'cluster-announce-ip 127.0.0.1',
  ];
  const port = await serve(t, secure, [...cluster, RIGHTS]);
  const node = `rediss://localhost:${port}`;
  await ask(node, 'cluster', 'addslotsrange', 0, 16383);
  await waitUntil(async () => (await ask(node, 'cluster', 'info')).includes('state:ok'), 30);
  await assertWorks(`rediss+cluster://app:PASSWORD@localhost:${port}`);
  await ask(`rediss+cluster://localhost:${port},localhost:${port}`, 'get', 'any');
  await assert.rejects(connectRedis(`rediss+cluster://127.0.0.1:${port}`), /does not match/);
});

test('Sentinel over TLS, with a password or a user of its own', needsRedis, async (t) => {
  const master = await serve(t, secure, ['requirepass of-master']);
  const watch = [
    `sentinel monitor main 127.0.0.1 ${master} 1`,
    'sentinel auth-pass main of-master',
  ];
  const port = await serve(
    t,
    secure,
    [...watch, 'requirepass a+b@c', SENTINEL_RIGHTS],
    '--sentinel',
  );
  const url = `rediss+sentinel://:of-master@localhost:${port}/main`;
  await assertWorks(`${url}?sentinelPassword=a+b@c`);
  await assertWorks(`${url}?sentinelUsername=app&sentinelPassword=PASSWORD`);
  await assert.rejects(connectRedis(`${url}?sentinelPassword=wrong@hunter2`), ({ message }) => {
    return /WRONGPASS/.test(message) && !/hunter2/.test(message);
  });
});

test(
  'on a master that became a replica, the app is not ready, and connects again',
  needsRedis,
  async (t) => {
    const ports = [await serve(t, plain), await serve(t, plain)];
    // As a provider's endpoint: new connections go to the master, and old ones stay where they are.
    let master = ports[0];
    const endpoint = await listen(
      t,
      createServer((socket) => relay(socket, master)),
    );
    const { visitor, newUser, signIn } = await startApp({
      REDIS_URL: `redis://127.0.0.1:${endpoint}`,
    });
    const { username } = await newUser();
    const tell = (port, ...command) => ask(`redis://127.0.0.1:${port}`, ...command);
    const isReady = async () => (await visitor.get('/health/ready')).status === 200;

    await tell(ports[0], 'replicaof', '127.0.0.1', ports[1]);
    assert.equal(await isReady(), false);
    master = ports[1];
    assert.ok(await waitUntil(isReady, 20));
    const user = await signIn(username);

    // With no probe of readiness, a request's own write does the same.
    await tell(ports[0], 'replicaof', 'no', 'one');
    await tell(ports[1], 'replicaof', '127.0.0.1', await freePort());
    master = ports[0];
    assert.equal((await user.delete('/api/auth/secure/logout')).status, 503);
    assert.ok(await waitUntil(() => signIn(username).then(Boolean, () => false), 20));
  },
);
