import { execFileSync, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import pg from 'pg';
import { StartError } from '../../src/core/errors.ts';
import { type Build, buildFor } from './postgres-build.ts';
import { runServer, type Server } from './server.ts';
import { findOnPath, isAlive, isRoot } from './system.ts';

const NOBODY = 65534;
// Under the plain C locale, the trigram index leaves out every letter that is not ASCII.
const LOCALE = [
  '-E',
  'UTF8',
  '--no-locale',
  `--lc-ctype=${process.platform === 'linux' ? 'C' : 'en_US'}.UTF-8`,
];

export function startPostgres(dataDir: string, port?: number, otherBuild?: Build): Promise<Server> {
  const cluster = join(dataDir, 'postgres');
  return runServer(
    dataDir,
    {
      name: 'postgres',
      urlOf: (port, password) => `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
      runsHere: (url) => runsOn(cluster, url),
      async prepare(port, _password, lastPid) {
        const build = otherBuild ?? (await buildFor(cluster));
        if (!existsSync(cluster))
          initialise(build.initdb, cluster, join(dataDir, 'postgres-password'));
        restoreOwnership(cluster);
        removeStaleLock(join(cluster, 'postmaster.pid'), lastPid);
        const flags = ['-D', cluster, '-h', '127.0.0.1', '-p', String(port), '-k', ''];
        const { command, args, user } = unprivileged(build.postgres, flags, cluster);
        return { argv: [command, ...args], ...user, cwd: '/' };
      },
    },
    port,
  );
}

// Postgres reports the path that it was started with, which a move outdates. So it is shown a file.
async function runsOn(cluster: string, url: string): Promise<boolean> {
  if (!existsSync(cluster)) return false;
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 2000 });
  client.on('error', () => {});
  await client.connect();
  const probe = `probe-${randomUUID()}`;
  try {
    writeFileSync(join(cluster, probe), '');
    const sql = 'select from pg_stat_file($1, true) where size is not null';
    return (await client.query(sql, [probe])).rowCount === 1;
  } finally {
    rmSync(join(cluster, probe), { force: true });
    await client.end();
  }
}

// Made under another name first, so that an interrupted first start leaves no half cluster.
function initialise(initdb: string, cluster: string, passwordFile: string): void {
  const draft = `${cluster}.new`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { mode: 0o700 });
  if (isRoot) for (const path of [draft, passwordFile]) chownSync(path, NOBODY, NOBODY);
  const flags = ['-D', draft, '-U', 'postgres', '-A', 'scram-sha-256', `--pwfile=${passwordFile}`];
  const { command, args, user } = unprivileged(initdb, [...flags, ...LOCALE], draft);
  const { status, stderr, error } = spawnSync(command, args, { ...user, cwd: '/' });
  if (status !== 0) {
    throw new StartError(`Cannot create the embedded database: ${error ?? String(stderr).trim()}`);
  }
  renameSync(draft, cluster);
}

// A copy belongs to whoever made it, and Postgres wants a private folder of its own.
function restoreOwnership(cluster: string): void {
  chmodSync(cluster, 0o700);
  if (isRoot && statSync(cluster).uid !== NOBODY)
    execFileSync('chown', ['-RH', `${NOBODY}:${NOBODY}`, cluster]);
}

// Postgres clears a lock itself, unless its pid is a zombie, has been reused, or serves the original.
function removeStaleLock(lockFile: string, lastPid?: number): void {
  if (!existsSync(lockFile)) return;
  const pid = Number.parseInt(readFileSync(lockFile, 'utf8'), 10);
  const mayRunHere =
    pid !== lastPid &&
    isAlive(pid) &&
    (!existsSync('/proc/self') ||
      readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0').includes(dirname(lockFile)));
  if (!mayRunHere) rmSync(lockFile);
}

/** Postgres refuses to run as root, so root runs it as `nobody`. */
function unprivileged(program: string, args: string[], cluster: string) {
  const user = isRoot ? { uid: NOBODY, gid: NOBODY } : {};
  if (!isRoot || spawnSync('test', ['-x', program, '-a', '-w', cluster], user).status === 0) {
    return { command: program, args, user };
  }
  // Below a private folder, `nobody` keeps the one capability that lets it through.
  const setpriv = findOnPath('setpriv');
  if (!setpriv) {
    throw new StartError('As root in a private folder, Postgres needs setpriv (from util-linux).');
  }
  const identity = [`--reuid=${NOBODY}`, `--regid=${NOBODY}`, '--clear-groups'];
  const capability = [
    '--inh-caps=+dac_override',
    '--ambient-caps=+dac_override',
    '--securebits=+no_setuid_fixup',
  ];
  return { command: setpriv, args: [...identity, ...capability, program, ...args], user: {} };
}
