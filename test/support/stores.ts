import { hash, randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { findRedisServer, startRedis } from '../../scripts/embedded/redis.ts';
import { readConfig } from '../../src/config.ts';
import { MIGRATIONS_FOLDER, migrate } from '../../src/core/db/migrations/run.ts';
import { readScripts } from '../../src/core/db/migrations/scripts.ts';

const { TEST_DATABASE_URL, TEST_REDIS_URL, TEST_POOLER_PORT } = process.env;
if (!TEST_DATABASE_URL) throw new Error('Run tests through npm: npm test -- path/to/file.test.ts');

export const needsRedis = { skip: !findRedisServer() && 'there is no redis-server' };

export async function sql(url, text, values = undefined) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** An empty database. Its time zone is far from UTC, so that code which assumes UTC fails. */
export async function newDatabase(template = 'template1') {
  const name = `test_${randomBytes(6).toString('hex')}`;
  await sql(TEST_DATABASE_URL, `create database ${name} template ${template}`);
  await sql(TEST_DATABASE_URL, `alter database ${name} set timezone = 'Asia/Kathmandu'`);
  return Object.assign(new URL(TEST_DATABASE_URL), { pathname: name }).href;
}

/** A copy of a database that has the migrations and the job queue, which is quicker than making them. */
export async function migratedDatabase() {
  const scripts = readScripts(MIGRATIONS_FOLDER).map(({ file, checksum }) => file + checksum);
  const template = `test_template_${hash('sha1', scripts.join())}`;
  const client = new pg.Client(TEST_DATABASE_URL);
  await client.connect();
  try {
    await client.query('select pg_advisory_lock(hashtext($1))', [template]);
    const found = await client.query('select from pg_database where datname = $1', [template]);
    if (found.rowCount === 0) {
      const url = await newDatabase();
      await migrate(url);
      await sql(url, (await import('pg-boss')).getConstructionPlans('public_jobs'));
      await client.query(`alter database ${new URL(url).pathname.slice(1)} rename to ${template}`);
    }
  } finally {
    await client.end();
  }
  return newDatabase(template);
}

export async function testSettings(settings = {}) {
  const DATABASE_URL = settings.DATABASE_URL ?? (await newDatabase());
  return {
    DATABASE_URL,
    REDIS_URL: TEST_REDIS_URL,
    JWT_SECRET: 'a secret for tests, which is long enough',
    DEMO: 'true',
    ...(settings.DEMO === 'false' && { PUBLIC_URL: 'http://127.0.0.1:8080' }),
    RATE_LIMIT: 'false',
    LOG_LEVEL: 'silent',
    // Behind the drill's proxy, a test's own X-Forwarded-For is one hop further away.
    ...(process.env.TEST_PROXY_PORT && settings.RATE_LIMIT === 'true' && { TRUST_PROXY: 'true' }),
    ...settings,
    ...(TEST_POOLER_PORT && throughPooler(DATABASE_URL)),
  };
}

function throughPooler(url) {
  const at = (port) => Object.assign(new URL(url), { port }).href;
  const direct = at(new URL(TEST_DATABASE_URL).port);
  return {
    DATABASE_URL: at(TEST_POOLER_PORT),
    DATABASE_DIRECT_URL: direct,
    DATABASE_PREPARE: 'false',
  };
}

export const testConfig = async (settings) => readConfig(await testSettings(settings));

const folders = [];
process.on('exit', () => folders.map((folder) => rmSync(folder, { recursive: true, force: true })));

/** A folder that only its owner can enter, removed when the process ends. */
export function scratchFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'test-')));
  return folders.at(-1);
}

/** A Redis of the test's own, to fill, freeze or kill. */
export async function ownRedis(t, folder = scratchFolder(), port = undefined) {
  const redis = await startRedis(folder, findRedisServer(), port);
  t.after(() => redis.stop());
  return { ...redis, folder, port: Number(new URL(redis.url).port) };
}
