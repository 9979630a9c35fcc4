import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { describe, test } from 'node:test';
import { waitUntil } from '../../scripts/embedded/system.ts';
import { features } from '../../src/app.ts';
import { startApp, urlOf } from '../support/app.ts';
import { sampleFeature } from '../support/sample-feature.ts';

const options = { features: [...features, sampleFeature] };

const OPENERS = {
  async 'server-sent events'(url, headers) {
    const [response] = await once(get(`${url}/api/events`, { headers }), 'response');
    if (response.statusCode !== 200) throw new Error(`Refused: ${response.resume().statusCode}`);
    const stream = { ids: [], closed: false, response };
    response.on('data', (chunk) =>
      stream.ids.push(...(String(chunk).match(/(?<="id":")\w+/g) ?? [])),
    );
    response.on('error', () => {}).on('close', () => Object.assign(stream, { closed: true }));
    return stream;
  },
  WebSocket: (url, headers) =>
    new Promise((resolve, reject) => {
      const stream = { ids: [], closed: false };
      Object.assign(new WebSocket(`${url.replace('http', 'ws')}/api/events/ws`, { headers }), {
        onopen: () => resolve(stream),
        onerror: () => reject(new Error('Refused')),
        onmessage: ({ data }) => stream.ids.push(JSON.parse(data).id),
        onclose: () => Object.assign(stream, { closed: true }),
      });
    }),
};
const bearer = ({ token }) => ({ authorization: `Bearer ${token}` });
const eventually = async (condition) => assert.ok(await waitUntil(condition, 10));

const { app, events, newUser, browser } = await startApp({}, options);
const url = await urlOf(app);

for (const [bus, settings] of Object.entries({ default: {}, Postgres: { REDIS_URL: 'none' } })) {
  describe(`on the ${bus} bus`, async () => {
    const writing = await startApp(settings, options);
    const reading = await startApp(
      { ...settings, DATABASE_URL: writing.config.DATABASE_URL },
      options,
    );
    const url = await urlOf(reading.app);

    for (const [kind, open] of Object.entries(OPENERS)) {
      test(`${kind}: the owner's committed changes, from another instance`, async () => {
        const [user, other] = [await writing.newUser(), await writing.newUser()];
        const stream = await open(url, bearer(user));
        await other.post('/api/samples/foreign', {});
        await user.post('/api/samples/undone', { fail: true });
        await user.post('/api/samples/kept', {});
        await eventually(() => stream.ids.length);
        assert.deepEqual(stream.ids, ['kept']);
        await assert.rejects(open(url, {}), /Refused/);
      });

      test(`${kind}: a revoked sign-in or token closes its stream only`, async () => {
        const user = await writing.newUser();
        const second = await writing.signIn(user.username);
        const apiToken = (await user.post('/api/tokens', { name: 'a', scope: 'read' })).body;
        const [kept, ...revoked] = await Promise.all(
          [user, second, apiToken].map((each) => open(url, bearer(each))),
        );
        await second.delete('/api/auth/secure/logout');
        await user.delete(`/api/tokens/${apiToken.id}`);
        await eventually(() => revoked.every(({ closed }) => closed));
        await user.post('/api/samples/after', {});
        await eventually(() => kept.ids.length);
        assert.equal(kept.closed, false);
      });
    }
  });
}

test('a reader that takes nothing is cut off', async () => {
  const user = await newUser();
  const stream = await OPENERS['server-sent events'](url, bearer(user));
  stream.response.pause();
  for (let round = 0; round < 300 && events.countListeners(user.id); round++) {
    await user.post(`/api/samples/${'x'.repeat(90)}`, { times: 1000 });
  }
  assert.equal(events.countListeners(user.id), 0);
  stream.response.destroy();
});

test('another site cannot open a WebSocket with the cookie', async () => {
  const { cookie } = await browser((await newUser()).username);
  await assert.rejects(
    OPENERS.WebSocket(url, { cookie, origin: 'https://other.example' }),
    /Refused/,
  );
  assert.equal((await OPENERS.WebSocket(url, { cookie, origin: url })).closed, false);
});

test('an offer of another protocol gets a plain answer', async () => {
  const [response] = await once(
    get(`${url}/health/live`, { headers: { connection: 'upgrade', upgrade: 'h2c' } }),
    'response',
  );
  assert.equal(response.resume().statusCode, 200);
});
