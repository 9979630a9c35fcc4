import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { test } from 'node:test';
import { findOnPath } from '../../scripts/embedded/system.ts';
import { startApp, urlOf } from '../support/app.ts';
import { call } from '../support/processes.ts';
import { AS_NOBODY, lacks, serve } from '../support/servers.ts';

const MODULES = ['mpm_event', 'authz_core', 'filter', 'deflate', 'proxy', 'proxy_http'];

const PROXIES = {
  Apache: {
    skip: await lacks('/usr/sbin/apache2', 'apache2-bin'),
    command: (target, { folder, port, config }) => [
      ...AS_NOBODY,
      '/usr/sbin/apache2',
      '-DFOREGROUND',
      '-f',
      config(`${MODULES.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`).join('\n')}
        ServerName localhost
        Listen 127.0.0.1:${port}
        PidFile ${folder}/pid
        ErrorLog ${folder}/log
        SetOutputFilter DEFLATE
        ProxyPass / ${target}/`),
    ],
  },
  Caddy: {
    skip: !findOnPath('caddy') && 'it needs Caddy',
    command: (target, { folder, port, config }) => [
      'env',
      `XDG_CONFIG_HOME=${folder}`,
      `XDG_DATA_HOME=${folder}`,
      // The last on PATH, which under .ci/run is newer than Debian's.
      process.env.PATH.split(':')
        .map((each) => `${each}/caddy`)
        .findLast(existsSync),
      'run',
      '--adapter=caddyfile',
      '--config',
      config(
        `{\nadmin off\n}\nhttp://:${port} {\nbind 127.0.0.1\nencode gzip {\nminimum_length 1\n}\nreverse_proxy ${target}\n}`,
      ),
    ],
  },
};

const { app, newUser } = await startApp();

for (const [name, { skip, command }] of Object.entries(PROXIES)) {
  test(`behind ${name}, the ETag of a compressed reply serves for If-Match`, {
    skip,
  }, async (t) => {
    const target = await urlOf(app);
    const { port } = await serve(t, (place) => command(target, place));
    const { token } = await newUser('A name that is long enough to be worth compressing');
    const send = (method, path, headers, json) =>
      call(`http://127.0.0.1:${port}`, method, path, { token, headers, json });

    const { headers } = await send('GET', '/api/secure/user/info', { 'accept-encoding': 'gzip' });
    assert.equal(headers.get('content-encoding'), 'gzip');
    const etag = headers.get('etag');
    t.diagnostic(etag);
    assert.equal(
      (await send('GET', '/api/secure/user/info', { 'if-none-match': etag })).status,
      304,
    );
    const rename = async (to) =>
      (await send('PATCH', '/api/account', { 'if-match': etag }, { name: to })).status;
    assert.deepEqual([await rename('First'), await rename('Second')], [200, 412]);
  });
}

test('an implied demo refuses what nginx passes on with no header of its own', {
  skip: await lacks('/usr/sbin/nginx', 'nginx-light'),
}, async (t) => {
  const target = await urlOf((await startApp({ DEMO: 'auto' })).app);
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'];
  const { port } = await serve(t, ({ folder, port, config }) => [
    '/usr/sbin/nginx',
    ...['-p', folder, '-e', 'stderr', '-c'],
    config(`daemon off; pid pid; events {} http { access_log off;
      ${temporary.map((kind) => `${kind}_temp_path ${kind};`).join(' ')}
      server { listen 127.0.0.1:${port}; location / { proxy_pass ${target}; } } }`),
  ]);
  assert.equal((await call(target, 'GET', '/login')).status, 200);
  assert.match((await call(`http://127.0.0.1:${port}`, 'GET', '/login')).text, /Set DEMO=/);
});
