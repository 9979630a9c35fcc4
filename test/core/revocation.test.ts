import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { features } from '../../src/app.ts';
import { download } from '../../src/core/http/download.ts';
import { route } from '../../src/core/http/route.ts';
import { clientOf, startApp, statusOf, urlOf } from '../support/app.ts';
import { heldRequest, holdLock, pausedReply } from '../support/held.ts';

const done = [];
const feed = { text: '' };
async function* endless() {
  for (let part = 0; part < 2000; part++) yield feed.text.repeat(10_000);
}
const WAIT = 'select pg_advisory_xact_lock_shared(1)';
const sample = {
  name: 'sample',
  routes: [
    route('DELETE', '/api/sample', { handler: ({ user }) => void done.push(user.id) }),
    route('DELETE', '/api/sample/sql', {
      handler: async ({ db, user }) =>
        void (await db.query.execute(`insert into outbox values (:id, 'late', '', '')`, user)),
    }),
    route('DELETE', '/api/sample/prisma', {
      handler: async ({ db, user }) =>
        void (await db.prisma.user.delete({ where: { id: user.id } })),
    }),
    route('DELETE', '/api/sample/bulk', {
      lane: 'bulk',
      handler: ({ user }) => void done.push(user.id),
    }),
    route('GET', '/api/sample/bulk', {
      lane: 'bulk',
      handler: async ({ db }) => void (await db.query.execute(WAIT)),
    }),
    route('GET', '/api/sample/wait', {
      handler: async ({ db }) => void (await db.query.execute(WAIT)),
    }),
    route('GET', '/api/sample/file', { handler: () => download('sample', 'csv', endless()) }),
    route('POST', '/api/sample/rename', {
      transactional: true,
      async handler({ db, user }) {
        await db.query.execute(WAIT);
        await db.query.execute(`insert into outbox values (:id, '', '', '')`, user);
      },
    }),
    route('POST', '/api/sample/leave', {
      transactional: true,
      async handler({ db, sessions, user }) {
        await db.query.execute('select pg_sleep(0.1)');
        await sessions.removeAll(user.id);
      },
    }),
  ],
};

for (const [store, settings] of Object.entries({ default: {}, Postgres: { REDIS_URL: 'none' } })) {
  describe(`with sign-ins in the ${store} store`, async () => {
    const { app, config, db, sessions, newUser } = await startApp(
      { ...settings, DATABASE_POOL_SIZE: '2' },
      { features: [...features, sample] },
    );
    const url = await urlOf(app);
    const hold = (t) => holdLock(t, config, 'select pg_advisory_xact_lock(1)');

    test('a body that is held back, even an empty one, gains nothing', async () => {
      for (const [start, rest] of [
        ['', ''],
        ['{"a":', '1}'],
      ]) {
        const user = await newUser();
        const end = await heldRequest(`${url}/api/sample`, 'DELETE', user, start);
        await sessions.removeAll(user.id);
        assert.equal(await end(rest), 401);
        assert.ok(!done.includes(user.id));
      }
    });

    test('a request that waited in a queue gains nothing', async (t) => {
      for (const [ahead, path] of [
        ['wait', 'sql'],
        ['wait', 'prisma'],
        ['bulk', 'bulk'],
      ]) {
        const [user, lock] = [await newUser(), await hold(t)];
        const running = user.get(`/api/sample/${ahead}`);
        await lock.awaitWaiters(1);
        const waiting = user.delete(`/api/sample/${path}`);
        await lock.awaitWaiters(1);
        await sessions.removeAll(user.id);
        await lock.release();
        assert.deepEqual([(await running).status, (await waiting).status], [204, 401], path);
      }
    });

    test('a transaction that waited for a lock is rolled back, with a sign-in or a token', async (t) => {
      const [user, holder] = [await newUser(), await newUser()];
      const { token } = (await holder.post('/api/tokens', { name: 'a', scope: 'write' })).body;
      for (const [client, revoke] of [
        [user, () => sessions.removeAll(user.id)],
        [
          clientOf(app, { authorization: `Bearer ${token}` }),
          () => db.prisma.apiToken.deleteMany(),
        ],
      ]) {
        const lock = await hold(t);
        const waiting = client.post('/api/sample/rename');
        await lock.awaitWaiters(1);
        await revoke();
        await lock.release();
        assert.equal((await waiting).status, 401);
      }
      assert.equal(await db.query.count(`select from outbox where recipient = ''`), 0);
    });

    test('asking again needs no second connection', async (t) => {
      const [users, lock] = [[await newUser(), await newUser()], await hold(t)];
      const replies = Promise.all(users.map((user) => user.post('/api/sample/rename')));
      await lock.awaitWaiters(2);
      await lock.release();
      assert.deepEqual(
        (await replies).map(({ status }) => status),
        [204, 204],
      );
    });

    test('a slow transaction may end its own sign-in', async () => {
      const user = await newUser();
      assert.equal((await user.post('/api/sample/leave')).status, 204);
      assert.equal(await statusOf(user), 401);
    });

    test('a paused download breaks off, and holds nothing that was written later', async () => {
      const user = await newUser();
      feed.text = 'before ';
      const reply = await pausedReply(`${url}/api/sample/file`, user);
      await sessions.removeAll(user.id);
      feed.text = 'secret ';
      await assert.rejects(async () => {
        for await (const chunk of reply) assert.ok(!chunk.includes('secret'));
      }, /aborted/);
    });
  });
}
