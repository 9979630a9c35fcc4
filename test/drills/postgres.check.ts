import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chownSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { isRoot, waitUntil } from '../../scripts/embedded/system.ts';
import { migrate } from '../../src/core/db/migrations/run.ts';
import { startApp } from '../support/app.ts';
import { assertIndexesWhileAnotherWaits, project, tablesIn } from '../support/migrations.ts';
import { assertLivesIn } from '../support/schemas.ts';
import { startPgBouncer, startPostgres15 } from '../support/servers.ts';
import { newDatabase, sql } from '../support/stores.ts';
import { times } from './cast.ts';

async function pooler(t) {
  const { port } = await startPgBouncer(t);
  return (url) => Object.assign(new URL(url), { port }).href;
}

const LOCKS = `select from pg_locks where locktype = 'advisory'
  and database = (select oid from pg_database where datname = current_database())`;

test('through PgBouncer alone, starts take turns and leave nothing in its sessions', async (t) => {
  const files = { 'V1__a.sql': 'create table a (); select pg_sleep(0.3)', 'V2__b.sql': 'select 1' };
  const db = await project(files, await pooler(t));
  assert.deepEqual((await times(8, db.migrate)).flat(), Object.keys(files));
  assert.deepEqual(await db.migrate(), []);
  db.write({ 'V3__c.sql': 'select 1 / 0' });
  await assert.rejects(db.migrate(), /rolled back: division by zero/);
  assert.deepEqual(await db.sql(LOCKS), []);
  assert.deepEqual(await db.sql(`select from pg_class where relpersistence = 't'`), []);
});

test('through PgBouncer, Postgres cancels a slow statement, and no timeout stays in its sessions', async (t) => {
  const direct = await newDatabase();
  const DATABASE_URL = (await pooler(t))(direct);
  const { db } = await startApp({
    DATABASE_URL,
    DATABASE_DIRECT_URL: direct,
    DATABASE_PREPARE: 'false',
  });
  const wait = (options) => db.query.execute('select pg_sleep(5.5)', {}, options);
  await Promise.all([assert.rejects(wait(), { code: '57014' }), wait({ slow: true })]);
  const settings = await times(8, () => sql(DATABASE_URL, 'show statement_timeout'));
  assert.deepEqual(settings.flat(), Array(8).fill({ statement_timeout: '0' }));
});

test('through PgBouncer, CREATE INDEX CONCURRENTLY ends while a second instance waits', async (t) => {
  await assertIndexesWhileAnotherWaits(t, await pooler(t));
});

test('through PgBouncer, a migration whose lock is lost does not commit', async (t) => {
  const files = { 'V1__a.sql': 'create table a (); select pg_sleep(5)' };
  const db = await project(files, await pooler(t));
  const refused = assert.rejects(db.migrate(), /V1__a.sql failed/);
  const sleeping = `select from pg_stat_activity where datname = current_database() and wait_event = 'PgSleep'`;
  await waitUntil(async () => (await db.sql(sleeping)).length > 0, 20);
  await db.sql(LOCKS.replace('select', 'select pg_terminate_backend(pid)'));
  await refused;
  assert.deepEqual(await db.tables(), ['flyway_schema_history']);
});

test('through PgBouncer, a script whose schema would not stick is refused', async (t) => {
  const pooled = await pooler(t);
  const files = {
    'V1__a.sql': 'create table a (n int)',
    'V2__b.sql': 'create index concurrently on a (n)',
  };
  const db = await project(files, (url) => `${pooled(url)}?schema=shop`);
  await assert.rejects(db.migrate(), /V2__b.sql runs outside a transaction.*DATABASE_DIRECT_URL/);
  assert.deepEqual(await migrate(`${db.direct}?schema=shop`, db.folder), ['V2__b.sql']);
});

test("apps in three schemas share PgBouncer's sessions", async (t) => {
  const url = await newDatabase();
  const pooled = (await pooler(t))(url);
  const queries = { public: '', shop: '?schema=shop', blog: '?options=-c%20search_path%3Dblog' };
  const apps = {};
  for (const [schema, query] of Object.entries(queries)) {
    apps[schema] = await startApp({ DATABASE_URL: pooled + query, DATABASE_PREPARE: 'false' });
  }
  await Promise.all(
    Object.entries(apps).map(([schema, app]) => times(4, () => assertLivesIn(app, url, schema))),
  );
  assert.deepEqual(await tablesIn(url, 'blog'), await tablesIn(url, 'public'));
});

test('LISTEN through PgBouncer is refused by name, and works with a direct URL', async (t) => {
  const url = await newDatabase();
  const DATABASE_URL = `${(await pooler(t))(url)}?schema=shop`;
  const settings = { DATABASE_URL, DATABASE_PREPARE: 'false', REDIS_URL: 'none' };
  const direct = await startApp({ ...settings, DATABASE_DIRECT_URL: url });
  await direct.events.ready();
  const heard = Promise.withResolvers();
  direct.events.subscribe('owner', { onChange: heard.resolve, onLost() {} });
  direct.db.announce({ ownerId: 'owner', collection: 'notes', action: 'created' });
  assert.equal((await heard.promise).collection, 'notes');

  const { events } = await startApp(settings);
  await assert.rejects(events.ready(), ({ details }) =>
    /DATABASE_DIRECT_URL/.test(details.cause.message),
  );
});

test('Postgres with a private CA is trusted through sslrootcert, and only so', async (t) => {
  let folder = '';
  const server = await startPostgres15(t, (given) => {
    folder = given;
    const certify = (name, ...flags) => {
      const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes'];
      const files = ['-subj', `/CN=${name}`, '-keyout', `${name}.key`, '-out', `${name}.crt`];
      execFileSync('openssl', ['req', '-x509', ...key, ...files, ...flags], {
        cwd: folder,
        stdio: 'pipe',
      });
    };
    certify('ca');
    certify('other');
    certify(
      'server',
      '-CA',
      'ca.crt',
      '-CAkey',
      'ca.key',
      '-addext',
      'subjectAltName=DNS:localhost',
    );
    if (isRoot) chownSync(join(folder, 'server.key'), 65534, 65534);
    return ['ssl=on', `ssl_cert_file=${folder}/server.crt`, `ssl_key_file=${folder}/server.key`];
  });
  const url = `${server.replace('127.0.0.1', 'localhost')}/postgres?schema=shop&sslmode=verify-full`;
  const trusting = (name) => `${url}&sslrootcert=${folder}/${name}.crt`;

  const unknown = /Cannot reach the database at localhost.*certificate/;
  await assert.rejects(migrate(url), unknown);
  await assert.rejects(migrate(trusting('other')), unknown);
  await assert.rejects(migrate(trusting('absent')), /Cannot reach.*no such file.*absent.crt/);
  await assert.rejects(migrate(trusting('ca').replace('localhost', '127.0.0.1')), /altnames/);

  for (const mode of ['require', 'verify-full&sslrootcert=system'])
    await assert.rejects(migrate(url.replace('verify-full', mode)), unknown);
  const preferring = await startApp({
    DATABASE_URL: url.replace('verify-full', 'prefer'),
    REDIS_URL: 'none',
  });
  const isEncrypted = 'select from pg_stat_ssl where pid = pg_backend_pid() and ssl';
  assert.equal(await preferring.db.query.count(isEncrypted), 1);

  const app = await startApp({ DATABASE_URL: trusting('ca'), REDIS_URL: 'none' });
  await app.events.ready();
  await assertLivesIn(app, `${server}/postgres`, 'shop');
  assert.deepEqual(
    await app.db.prisma.$queryRaw`select ssl from pg_stat_ssl where pid = pg_backend_pid()`,
    [{ ssl: true }],
  );
});
