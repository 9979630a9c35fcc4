import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { test } from 'node:test';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { SharedPool } from '../../src/core/db/pool.ts';
import { newDatabase } from '../support/stores.ts';

const url = await newDatabase();

async function warmPool(t) {
  const pool = new SharedPool(url, { poolSize: 10 });
  t.after(() => pool.end());
  await pool.warmUp();
  return pool;
}

test('one connection more than half of the pool is opened ahead, and stays open', async (t) => {
  const pool = await warmPool(t);
  assert.deepEqual([pool.totalCount, pool.idleCount], [6, 6]);
  pool.options.idleTimeoutMillis = 1;
  const clients = await Promise.all(Array.from({ length: 10 }, () => pool.connect()));
  for (const client of clients) client.release();
  assert.ok(await waitUntil(() => pool.totalCount < 10, 5));
  await pool.query('select pg_sleep(0.05)');
  assert.equal(pool.totalCount, 6);
});

test('the connections that stay open do not keep a script from ending', () => {
  const script = `const { SharedPool } = await import('./src/core/db/pool.ts');
    const pool = new SharedPool(process.argv[1], { poolSize: 10 });
    console.log((await pool.query('select 1 as one')).rows[0].one);`;
  const { status, stdout } = spawnSync(process.execPath, ['-e', script, url], {
    timeout: 20_000,
  });
  assert.deepEqual([status, String(stdout)], [0, '1\n']);
});
