import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildIn, packagedBuild } from '../../scripts/embedded/postgres-build.ts';
import { freePort, isListening, waitUntil } from '../../scripts/embedded/system.ts';
import { launch } from '../support/processes.ts';
import { AS_NOBODY, POSTGRES_15, provide, serve } from '../support/servers.ts';
import { scratchFolder } from '../support/stores.ts';

const COMPOSE = [['docker-compose'], ['docker', 'compose']].find(([command, ...args]) =>
  /^Docker Compose version/.test(spawnSync(command, [...args, 'version']).stdout ?? ''),
);
export const needsCompose = { skip: !COMPOSE && 'it needs Docker Compose 2, but no engine' };

/** The compose file with every profile, as Compose resolves it beside a `.env` with this text. */
export function resolveCompose(dotEnv = undefined) {
  const folder = scratchFolder();
  cpSync('docker-compose.yml', join(folder, 'docker-compose.yml'));
  if (dotEnv) writeFileSync(join(folder, '.env'), dotEnv);
  const [command, ...args] = [...COMPOSE, '--profile', '*', 'config', '--format', 'json'];
  const options = { cwd: folder, encoding: 'utf8', env: { PATH: process.env.PATH } };
  return JSON.parse(execFileSync(command, args, options));
}

export const databaseAt = ({ port }, password = 'app') =>
  `postgres://app:${password}@127.0.0.1:${port}/app`;

/** Runs the command of the service `postgres-roles`. */
export function setUpRoles(server, { command, environment }) {
  const line = command.join(' ').replace(/\/\S+\.sql/, (path) => resolve(`scripts${path}`));
  server.exec(line, environment);
}

/** A cluster as the official image makes it: its user is the superuser, trusted on the socket. */
export async function startPostgres(
  t,
  { POSTGRES_USER, POSTGRES_PASSWORD, POSTGRES_DB },
  version = 18,
) {
  await provide(POSTGRES_15, 'postgresql-15');
  const { initdb, postgres } = version === 15 ? buildIn(POSTGRES_15) : await packagedBuild();
  let socket = '';
  const { port } = await serve(t, ({ folder, port, config }) => {
    socket = folder;
    const access = [
      '--auth-local=trust',
      '--auth-host=scram-sha-256',
      `--pwfile=${config(POSTGRES_PASSWORD)}`,
    ];
    const [command, ...args] = [
      ...AS_NOBODY,
      initdb,
      '-D',
      'data',
      '-U',
      POSTGRES_USER,
      '--locale=C.UTF-8',
      ...access,
    ];
    execFileSync(command, args, { cwd: folder });
    return [...AS_NOBODY, postgres, '-D', 'data', '-p', port, '-h', '127.0.0.1', '-k', folder];
  });
  const env = { PATH: `${POSTGRES_15}:${process.env.PATH}`, PGHOST: socket, PGPORT: port };
  /** Runs a shell line as `docker compose exec postgres` would. */
  const exec = (line, more = {}) =>
    execFileSync('sh', ['-ec', line], {
      cwd: socket,
      env: { ...env, ...more },
      encoding: 'utf8',
      stdio: 'pipe',
    });
  exec(`until pg_isready; do sleep 0.1; done; createdb -U ${POSTGRES_USER} ${POSTGRES_DB}`);
  return { port, exec };
}

export async function startRedis(t, { command }) {
  const port = await freePort();
  launch(t, [...command, '--bind', '127.0.0.1', '--port', String(port)], {}, scratchFolder());
  await waitUntil(() => isListening(port), 10);
  return port;
}
