import assert from 'node:assert/strict';
import { test } from 'node:test';
import Fastify from 'fastify';
import { readSettings } from '../../src/config.ts';
import { readDatabaseUrl } from '../../src/core/db/schema.ts';
import { mustUseTls } from '../../src/core/mail.ts';
import { trustedProxies } from '../../src/core/server/proxies.ts';
import { startApp } from '../support/app.ts';

// A container's table, whose gateway is 172.17.0.1.
const ROUTES = 'Iface\tDestination\tGateway\neth0\t00000000\t010011AC\t0003\n';

function clientOf(settings, remoteAddress, forwarded) {
  const app = Fastify({ trustProxy: trustedProxies(readSettings(settings), ROUTES) });
  app.get('/', (request) => request.ip);
  return app.inject({ url: '/', remoteAddress, headers: { 'x-forwarded-for': forwarded } });
}

test('one proxy nearby is believed, and nobody else picks their own address', async () => {
  const [FORGED, REAL, GATEWAY] = ['203.0.113.9', '198.51.100.1', '172.17.0.1'];
  for (const [settings, peer, forwarded, client] of [
    [{}, '127.0.0.1', `${FORGED}, ${REAL}`, REAL],
    [{}, '::ffff:10.0.0.2', REAL, REAL],
    [{}, '10.0.0.2', `${FORGED}, 192.168.1.5`, '192.168.1.5'],
    [{}, REAL, FORGED, REAL],
    [{}, GATEWAY, FORGED, GATEWAY],
    [{}, '172.17.0.5', `${FORGED}, ${GATEWAY}`, GATEWAY],
    [{ COMPOSE_ADDRESS: '0.0.0.0:80' }, GATEWAY, FORGED, GATEWAY],
    [{ COMPOSE_ADDRESS: '127.0.0.1:8080' }, GATEWAY, `${FORGED}, ${REAL}`, REAL],
    [{ TRUST_PROXY: '1' }, '10.0.0.2', `${FORGED}, ${REAL}`, REAL],
    [{ TRUST_PROXY: '2' }, '10.0.0.2', `${FORGED}, ${REAL}, 192.0.2.1`, REAL],
    [{ TRUST_PROXY: '0' }, '10.0.0.2', FORGED, '10.0.0.2'],
    [{ TRUST_PROXY: 'false' }, '127.0.0.1', FORGED, '127.0.0.1'],
  ]) {
    const { body } = await clientOf(settings, peer, forwarded);
    assert.equal(body, client, JSON.stringify([settings, peer, forwarded]));
  }
});

test('Postgres on the internet needs TLS, unless the URL says otherwise', () => {
  const modeOf = (rest) =>
    /sslmode=([\w-]+)/.exec(readDatabaseUrl(`postgres://u:p@${rest}`).connectionString)?.[1];
  for (const rest of [
    'db.example.com/a',
    '192.0.2.1/a?schema=b',
    '[2001:db8::1]/a',
    '/a?host=db.example',
  ])
    assert.equal(modeOf(rest), 'verify-full', rest);
  for (const host of [
    'localhost',
    'postgres:5432',
    '10.1.2.3',
    '[fd00::1]',
    'db.internal',
    '%2Frun',
  ])
    assert.equal(modeOf(`${host}/a`), undefined, host);
  assert.equal(modeOf('db.example.com/a?sslmode=disable'), 'disable');
});

test('so does SMTP with a password', () => {
  assert.equal(mustUseTls('smtp://u:p@mail.example.com:587'), true);
  for (const rest of ['u:p@mailpit', 'mail.example.com', 'u:p@mail.example.com?requireTLS=false'])
    assert.equal(mustUseTls(`smtp://${rest}`), false, rest);
});

test('two apps on one host have cookies of different names', async () => {
  const names = [];
  for (const PORT of ['8080', '8081']) {
    const { cookie } = await (await startApp({ PORT })).browser('jen', 'welcome');
    names.push(cookie.split('=')[0]);
  }
  assert.notEqual(...names);
});
