import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, isListening, isRoot, waitUntil } from '../../scripts/embedded/system.ts';
import { aptGet } from '../../scripts/test-tools.ts';
import { launch } from './processes.ts';
import { scratchFolder } from './stores.ts';

export const POSTGRES_15 = '/usr/lib/postgresql/15/bin';
export const AS_NOBODY = isRoot
  ? ['setpriv', '--reuid=65534', '--regid=65534', '--clear-groups']
  : [];

export async function provide(path, debianPackage) {
  assert.equal(await lacks(path, debianPackage), false);
  return path;
}

/** For a test's `skip`: why it cannot run, or false. As root, a Debian package is installed. */
export async function lacks(path, debianPackage) {
  if (!existsSync(path)) await aptGet(debianPackage);
  return !existsSync(path) && `it needs Debian 12's ${debianPackage}`;
}

/** Runs a server on a free port, in a folder of its own. `prepare` returns its command. */
export async function serve(t, prepare) {
  const [folder, port] = [scratchFolder(), await freePort()];
  chmodSync(folder, 0o777);
  const config = (text) => {
    writeFileSync(join(folder, 'server.conf'), text);
    return join(folder, 'server.conf');
  };
  const run = launch(t, await prepare({ folder, port, config }), {}, folder);
  assert.ok(await waitUntil(() => isListening(port), 30), run.output);
  return Object.assign(run, { port });
}

/** `prepare` may write files in its folder, and returns more settings. */
export async function startPostgres15(t, prepare = () => []) {
  await provide(POSTGRES_15, 'postgresql-15');
  const { port } = await serve(t, ({ folder, port }) => {
    const [command, ...args] = [
      ...AS_NOBODY,
      `${POSTGRES_15}/initdb`,
      '-D',
      'data',
      '-U',
      'postgres',
      '-A',
      'trust',
      '--locale=C.UTF-8',
    ];
    execFileSync(command, args, { cwd: folder });
    return [
      ...AS_NOBODY,
      `${POSTGRES_15}/postgres`,
      '-D',
      'data',
      '-p',
      port,
      '-h',
      '127.0.0.1',
      '-k',
      '',
      '-c',
      'timezone=Pacific/Chatham',
      ...prepare(folder).flatMap((setting) => ['-c', setting]),
    ];
  });
  return `postgres://postgres@127.0.0.1:${port}`;
}

/** In transaction mode, in front of the tests' Postgres. */
export function startPgBouncer(t, sessions = 5) {
  const {
    hostname,
    port: postgresPort,
    username,
    password,
  } = new URL(process.env.TEST_DATABASE_URL);
  return serve(t, async ({ port, config }) => [
    ...AS_NOBODY,
    await provide('/usr/sbin/pgbouncer', 'pgbouncer'),
    config(`[databases]\n* = host=${hostname} port=${postgresPort} user=${username} password=${password}\n[pgbouncer]
listen_addr = 127.0.0.1\nlisten_port = ${port}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\ndefault_pool_size = ${sessions}\nserver_idle_timeout = 2`),
  ]);
}
