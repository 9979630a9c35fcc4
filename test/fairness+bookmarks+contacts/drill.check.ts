import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readdirSync, readlinkSync } from 'node:fs';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { describeApp } from '../../scripts/offline-app.ts';
import { has, launchApp, megabytesOf, newUser, times } from '../drills/cast.ts';
import { pausedReply } from '../support/held.ts';
import { call } from '../support/processes.ts';
import { scratchFolder, sql, testSettings } from '../support/stores.ts';
import { BODIES, COSTLY_BOOKMARKS, FILES, LARGEST_CONTACT, several } from './worst-input.ts';

test("while one account sends its worst, another's list goes on", async (t) => {
  const settings = await testSettings({ TMPDIR: scratchFolder() });
  const app = await launchApp(t, settings);
  const [heavy, bystander] = [await newUser(app), await newUser(app)];

  /** The status, or 0 where the caller gave up, as they do on a file that would take minutes. */
  async function send(
    method,
    path,
    { body, type = 'application/json', user = heavy, seconds = 60, headers } = {},
  ) {
    try {
      const reply = await fetch(app.url + path, {
        method,
        body,
        headers: {
          ...headers,
          ...(body && { 'content-type': type }),
          ...(user && { authorization: `Bearer ${user.token}` }),
        },
        redirect: 'manual',
        signal: AbortSignal.timeout(seconds * 1000),
      });
      await reply.body?.pipeTo(new WritableStream());
      return reply.status;
    } catch (error) {
      if (error.name === 'TimeoutError') return 0;
      throw error;
    }
  }
  const upload = (collection, body, options) =>
    send('POST', `/api/${collection}/import`, { body, ...options });
  const ordinary = (count) =>
    several(
      count,
      (n) =>
        `<DT><A HREF="https://example.org/${n}" TAGS="all,t${n % 50}">Page ${n}</A><DD>A note\n`,
    ).join('');
  // An upload's file has no name, and shows only among those that the process has open.
  const open = `/proc/${app.child.pid}/fd`;
  const uploadsLeft = () =>
    readdirSync(open).filter((fd) => {
      try {
        return readlinkSync(`${open}/${fd}`).startsWith(`${settings.TMPDIR}/file-`);
      } catch {
        return false;
      }
    });

  await upload('bookmarks', ordinary(100), { user: bystander });
  const watcher = new Worker(new URL('bystander.ts', import.meta.url), {
    workerData: { url: app.url, token: bystander.token },
  });
  t.after(() => watcher.terminate());
  async function watch(work) {
    const take = async () =>
      (await Promise.all([once(watcher, 'message'), watcher.postMessage(0)]))[0][0];
    await take();
    const statuses = [await work()].flat(2);
    assert.ok(
      await waitUntil(() => uploadsLeft().length === 0, 60),
      'a temporary file stayed open',
    );
    await sleep(100);
    return { statuses: [...new Set(statuses)], ...(await take()) };
  }
  await watch(() => sleep(2000));
  let longestOfAll = 0;
  t.after(() => console.log(`The longest wait of all was ${Math.round(longestOfAll)} ms`));

  const drill = (name, work) =>
    t.test(name, async (t) => {
      const { statuses, longest, failures } = await watch(work);
      longestOfAll = Math.max(longestOfAll, longest);
      t.diagnostic(
        `Waited at most ${Math.round(longest)} ms, answers ${statuses}, ${Math.round(megabytesOf(app))} MB`,
      );
      assert.deepEqual([failures, statuses.filter((status) => status >= 500)], [[], []]);
    });

  await drill('an ordinary import', () => upload('bookmarks', ordinary(30_000)));

  for (const [collection, files] of Object.entries(FILES)) {
    for (const [name, make] of Object.entries(files)) {
      const file = Buffer.from(make());
      await drill(`${collection}: ${name}`, () =>
        times(2, () => upload(collection, file, { seconds: 4 })),
      );
    }
  }

  const { id } = (await call(app.url, 'POST', '/api/contacts', { ...heavy, json: { name: 'A' } }))
    .body;
  const [photo, picture] = [`/api/contacts/${id}/photo`, Buffer.alloc(50 * 1024 * 1024, 'GIF89a')];
  await drill('large photos', () => times(6, () => send('PUT', photo, { body: picture })));
  await drill('their downloads', () => times(12, () => send('GET', photo, { seconds: 10 })));
  await drill('small photos', () => times(300, () => send('PUT', photo, { body: 'GIF89a' })));

  const withBody = (await describeApp()).endpoints.filter(
    ({ body, path }) => body || path === '/mcp',
  );
  for (const [n, [type, text]] of BODIES.entries()) {
    const body = Buffer.from(text);
    await drill(`body ${n + 1}, to every route at once`, () =>
      Promise.all(
        withBody.map(({ method, path }) => send(method, path.replace(':id', id), { body, type })),
      ),
    );
  }

  await drill('long headers', () => {
    const headers = { accept: '*/*,'.repeat(1800), 'accept-language': 'a,'.repeat(3500) };
    return times(200, () => send('GET', '/bookmarks', { headers }));
  });
  await drill('tag renames', () =>
    times(12, (n) =>
      send('POST', '/api/bookmarks/tags/rename', {
        body: JSON.stringify({ from: `t${n}`, to: `u${n}` }),
      }),
    ),
  );
  await drill('searches of 64 and of 1,000 terms', () =>
    times(20, (n) => {
      const terms = several(n % 2 ? 64 : 1000, (m) =>
        n % 2 ? `-${m.toString(36)}` : String.fromCharCode(0x4e00 + m),
      );
      return send('GET', `/api/bookmarks?${new URLSearchParams({ q: terms.join(' ') })}`);
    }),
  );

  for (const [name, make] of Object.entries(COSTLY_BOOKMARKS)) {
    const user = await newUser(app);
    const files = [0, 100].map((first) => JSON.stringify(several(100, (n) => make(first + n))));
    await drill(`${name}: import`, () =>
      Promise.all(files.map((file) => upload('bookmarks', file, { user }))),
    );
    const shared = await sql(
      settings.DATABASE_URL,
      'update bookmarks set shared = true where owner_id = $1 returning 1',
      [user.id],
    );
    assert.equal(shared.length, 200);

    const paths = [
      '/api/bookmarks?limit=200',
      '/bookmarks?limit=200',
      '/api/bookmarks/tags',
      '/bookmarks/tags',
      '/',
    ];
    await drill(`${name}: lists`, () =>
      times(100, (n) => send('GET', paths[n % paths.length], { user })),
    );
    await drill(`${name}: visits`, () =>
      times(100, () => send('GET', `/u/${user.username}?limit=200`, { user: null })),
    );
    await drill(`${name}: paused downloads`, async () => {
      const files = [
        'bookmarks/export?format=csv',
        'bookmarks/export?format=html',
        'account/export',
        'user-items',
        'bookmarks?limit=200',
      ];
      return times(100, async (n) => {
        const reply = await pausedReply(`${app.url}/api/${files[n % files.length]}`, user);
        await sleep(1000);
        return reply.destroy().statusCode;
      });
    });
    if (!has('mcp')) continue;
    const params = { name: 'search_bookmarks', arguments: { limit: 200 } };
    const batch = (method) =>
      JSON.stringify(several(100, (id) => ({ jsonrpc: '2.0', id, method, params })));
    const headers = { accept: 'application/json, text/event-stream' };
    await drill(`${name}: MCP batches`, () =>
      times(10, (n) =>
        send('POST', '/mcp', { user, headers, body: batch(n % 2 ? 'tools/call' : 'tools/list') }),
      ),
    );
  }

  for (const json of LARGEST_CONTACT) {
    assert.equal(
      (await call(app.url, 'PATCH', `/api/contacts/${id}`, { ...heavy, json })).status,
      200,
    );
  }
  await drill('the largest contact', () => {
    const paths = [
      `/api/contacts/${id}`,
      `/contacts/${id}`,
      `/contacts/${id}/edit`,
      '/api/contacts/export?format=vcf',
    ];
    return times(32, (n) => send('GET', paths[n % paths.length]));
  });
});
