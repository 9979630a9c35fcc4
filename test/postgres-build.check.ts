import assert from 'node:assert/strict';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { startPostgres } from '../scripts/embedded/postgres.ts';
import { buildFor, buildIn, packagedBuild } from '../scripts/embedded/postgres-build.ts';
import { scratchFolder, sql } from './support/stores.ts';

const packaged = await packagedBuild();
const { PATH } = process.env;

/** Puts a real Postgres first on PATH, which calls itself "installed" and describes itself as told. */
function install(t, traits = {}) {
  const {
    version = '18.1',
    options = '--with-icu',
    extensions = ['unaccent', 'pg_trgm', 'btree_gin'],
  } = traits;
  const folder = join(scratchFolder(), 'bin');
  mkdirSync(join(folder, 'extension'), { recursive: true });
  for (const name of extensions) writeFileSync(join(folder, 'extension', `${name}.control`), '');
  const programs = {
    initdb: `exec '${packaged.initdb}' "$@"`,
    postgres: `exec '${packaged.postgres}' "$@" -c cluster_name=installed`,
    pg_config: `printf '%s\\n' 'PostgreSQL ${version}' '${folder}' '${options}'`,
  };
  for (const [name, line] of Object.entries(programs))
    writeFileSync(join(folder, name), `#!/bin/sh\n${line}\n`, { mode: 0o755 });
  process.env.PATH = folder + delimiter + PATH;
  t.after(() => Object.assign(process.env, { PATH }));
  return folder;
}

async function nameOfServer(dataDir, build) {
  const server = await startPostgres(dataDir, undefined, build);
  const [row] = await sql(server.url, 'show cluster_name').finally(server.stop);
  return row.cluster_name;
}

test('new data gets an installed Postgres, and keeps it', async (t) => {
  const [dataDir, folder] = [scratchFolder(), install(t)];
  assert.equal(await nameOfServer(dataDir), 'installed');
  process.env.PATH = PATH;
  assert.equal(await nameOfServer(dataDir), 'installed');

  renameSync(folder, `${folder}2`);
  await assert.rejects(nameOfServer(dataDir), /bin, which is gone.*postgres-build/);
  writeFileSync(join(dataDir, 'postgres-build'), `${folder}2\n`);
  assert.equal(await nameOfServer(dataDir), 'installed');
});

test("data that the package's Postgres made stays with it", async (t) => {
  const dataDir = scratchFolder();
  await nameOfServer(dataDir, packaged);
  install(t);
  assert.equal(await nameOfServer(dataDir), '');
});

test('a Postgres that cannot run the migrations is passed over', async (t) => {
  const cluster = join(scratchFolder(), 'postgres');
  const unfit = [{ version: '17.6' }, { options: '--without-icu' }, { extensions: ['unaccent'] }];
  for (const traits of unfit) {
    const fit = buildIn(install(t));
    assert.deepEqual(await buildFor(cluster), fit);
    const folder = install(t, traits);
    assert.ok(
      ![buildIn(folder).postgres, fit.postgres].includes((await buildFor(cluster)).postgres),
    );
  }
});
