import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { isAlive, waitUntil } from '../scripts/embedded/system.ts';
import { connectRedis } from '../src/core/redis.ts';
import { launch, pidsIn } from './support/processes.ts';
import { scratchFolder, sql } from './support/stores.ts';

const USE_STORES = `
  import { withEmbedded } from './scripts/embedded/index.ts';
  import { stopSignal } from './src/core/server/shutdown.ts';
  await withEmbedded({ DATA_DIR: process.env.DATA_DIR }, async (urls) => {
    const timer = setInterval(() => {}, 1000);
    console.log(JSON.stringify(urls));
    await stopSignal();
    clearInterval(timer);
  });`;

/** A command that uses the stores of a folder, and keeps one word in each. */
async function use(t, DATA_DIR) {
  const run = launch(t, ['node', '--input-type=module', '-e', USE_STORES], { DATA_DIR });
  await waitUntil(() => run.output.includes('\n'), 120);
  assert.match(run.output, /^\{/);
  const { DATABASE_URL, REDIS_URL } = JSON.parse(run.output);
  const inRedis = async (...command) => {
    const redis = await connectRedis(REDIS_URL);
    return redis.call(...command).finally(() => redis.disconnect());
  };
  return {
    ...run,
    pids: pidsIn(DATA_DIR),
    async write(word) {
      await sql(DATABASE_URL, `drop table if exists kept; select '${word}' as word into kept`);
      if (REDIS_URL !== 'none') await inRedis('set', 'word', word);
    },
    async holds(word) {
      assert.deepEqual(await sql(DATABASE_URL, 'table kept'), [{ word }]);
      if (REDIS_URL !== 'none') assert.equal(await inRedis('get', 'word'), word);
    },
  };
}

const newFolder = () => join(scratchFolder(), 'data');
const allEnd = async (pids) => assert.ok(await waitUntil(() => !pids.some(isAlive), 30));

test('a copy of a folder in use gets stores of its own', async (t) => {
  const [here, there] = [newFolder(), newFolder()];
  const original = await use(t, here);
  await original.write('original');
  execFileSync('cp', ['-R', here, there]);
  const copy = await use(t, there);
  await copy.holds('original');
  await copy.write('copy');
  await original.holds('original');
  assert.equal(await copy.killAll('SIGINT'), 0);
  await original.holds('original');
});

test('commands on one folder share its stores, and the last one stops them', async (t) => {
  const folder = newFolder();
  const together = await Promise.all([1, 2, 3].map(() => use(t, folder)));
  await together[0].write('shared');
  const later = await use(t, folder);
  for (const [index, signal] of ['SIGINT', 'SIGKILL', 'SIGTERM'].entries()) {
    await together[index].holds('shared');
    await together[index].killAll(signal);
    await later.holds('shared');
  }
  assert.equal(await later.killAll('SIGINT'), 0);
  assert.deepEqual(later.pids.filter(isAlive), []);
});

test('a folder that is moved after kill -9 opens whole', async (t) => {
  let folder = newFolder();
  let user = await use(t, folder);
  const killOnly = ({ child, exited }) => child.kill('SIGKILL') && exited;
  const endings = {
    'the command': killOnly,
    async 'the stores too'(user) {
      for (const pid of user.pids) process.kill(pid, 'SIGKILL');
      await user.killAll();
    },
    // Earlier versions left their stores running, and their state names no pipe.
    async 'an earlier version'(user) {
      const holder = await use(t, folder);
      await killOnly(user);
      for (const name of ['postgres', 'redis'].slice(0, holder.pids.length)) {
        const file = join(folder, `${name}.json`);
        const { url, pid } = JSON.parse(readFileSync(file, 'utf8'));
        writeFileSync(file, JSON.stringify({ url, pid, owner: user.child.pid }));
      }
    },
  };
  for (const [name, end] of Object.entries(endings)) {
    await user.write(name);
    await end(user);
    const [{ pids }, from] = [user, folder];
    folder = newFolder();
    renameSync(from, folder);
    user = await use(t, folder);
    await user.holds(name);
    await allEnd(pids);
  }
  await killOnly(user);
  await allEnd(user.pids);
});
