import assert from 'node:assert/strict';
import { hash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { launchApp, megabytesOf, newUser } from '../drills/cast.ts';
import { holdLock } from '../support/held.ts';
import { call } from '../support/processes.ts';
import { scratchFolder, sql, testSettings } from '../support/stores.ts';
import { MB, multipart, pngOfSize } from './samples.ts';
import { startS3 } from './strict-s3.ts';

async function stage(t, store) {
  const s3 = store === 'S3' ? await startS3((stop) => t.after(stop)) : null;
  const settings = await testSettings({
    TMPDIR: scratchFolder(),
    FILES_URL: s3?.urlOf('first') ?? '',
  });
  const app = await launchApp(t, settings);
  const user = await newUser(app);
  const { body } = await call(app.url, 'POST', '/api/contacts', { ...user, json: { name: 'A' } });
  const authorization = `Bearer ${user.token}`;
  const url = `${app.url}/api/contacts/${body.id}/photo`;
  const put = async (body, headers) =>
    (await fetch(url, { method: 'PUT', body, headers: { ...headers, authorization } })).status;
  const get = async (from = url) =>
    Buffer.from(await (await fetch(from, { headers: { authorization } })).arrayBuffer());
  return { s3, settings, app, url, authorization, put, get };
}

for (const store of ['Postgres', 'S3']) {
  test(`${store}: a 50 MB file adds at most 30 MB of memory`, async (t) => {
    const { settings, put, get, ...first } = await stage(t, store);
    const bytes = pngOfSize(50 * MB);
    const form = await multipart(bytes, 'a.png');
    let { app } = first;
    for (const [name, work] of Object.entries({
      upload: async () => assert.equal(await put(bytes), 200),
      'upload of a form': async () => assert.equal(await put(...form), 200),
      download: async () => assert.ok((await get()).equals(bytes)),
      async export() {
        const [{ base64 }] = JSON.parse(await get(`${app.url}/api/account/export`)).files;
        assert.equal(hash('sha256', Buffer.from(base64, 'base64')), hash('sha256', bytes));
      },
    })) {
      // A new process, since one that has grown before would hide the growth.
      await app.killAll();
      app = await launchApp(t, { ...settings, PORT: app.PORT });
      // A small file first, as a process's first use of a store costs the same for any size.
      const headers = { authorization: first.authorization };
      const other = await call(app.url, 'POST', '/api/contacts', { headers, json: { name: 'B' } });
      const small = `${app.url}/api/contacts/${other.body.id}/photo`;
      await fetch(small, { method: 'PUT', body: pngOfSize(10_000), headers });
      assert.equal((await get(small)).length, 10_000);
      await fetch(small, { method: 'DELETE', headers });
      await sleep(2500);
      // From here on, Linux counts the process's peak anew.
      writeFileSync(`/proc/${app.child.pid}/clear_refs`, '5');
      const [before, start] = [megabytesOf(app), performance.now()];
      await work();
      const peak =
        /VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${app.child.pid}/status`, 'utf8'))[1] / 1024;
      t.diagnostic(
        `${name}: ${Math.round(peak - before)} MB more than ${Math.round(before)}, in ${Math.round(performance.now() - start)} ms`,
      );
      await t.test(name, () => assert.ok(peak - before <= 30));
    }
  });
}

test('kill -9 during uploads: the old file stays, and nothing is left over', {
  concurrency: 2,
}, async (t) => {
  const drill = (store) =>
    t.test(store, async (t) => {
      const { s3, settings, app, url, authorization, put, get } = await stage(t, store);
      const rows = (text) => sql(settings.DATABASE_URL, text);
      const stored = async () =>
        (await (s3?.keysIn('first') ?? rows('select distinct file_id from stored_file_chunks')))
          .length;
      const old = pngOfSize(MB);
      assert.equal(await put(old), 200);

      // One upload is half received. The other is in the store, and waits to be given to its record.
      const half = request(url, { method: 'PUT', headers: { authorization } }).on(
        'error',
        () => {},
      );
      await new Promise((sent) => half.write(pngOfSize(10 * MB), sent));
      const lock = await holdLock(t, settings, 'lock contacts in share mode');
      const whole = put(pngOfSize(10 * MB)).catch(() => 0);
      assert.ok(await waitUntil(async () => (await lock.waiters()) === 1, 20));
      await app.killAll();
      const killedAt = Date.now();
      await lock.release();
      assert.deepEqual([await whole, await stored(), readdirSync(settings.TMPDIR)], [0, 2, []]);

      await launchApp(t, { ...settings, PORT: app.PORT });
      const isClean = async () =>
        (await sleep(1000, await rows('select from stored_files'))).length === 1;
      assert.ok(await waitUntil(isClean, 120 - (Date.now() - killedAt) / 1000));
      t.diagnostic(`Removed ${Math.round((Date.now() - killedAt) / 1000)} s after the kill`);
      assert.equal(await stored(), 1);
      assert.ok((await get()).equals(old));
    });
  await Promise.all([drill('Postgres'), drill('S3')]);
});
