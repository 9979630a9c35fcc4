import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { allPages, assertInvalid, startApp, statusOf } from '../support/app.ts';

for (const [store, settings] of Object.entries({ default: {}, Postgres: { REDIS_URL: 'none' } })) {
  describe(`with the ${store} session store`, async () => {
    const { db, newUser, signIn, signInAdmin } = await startApp(settings);
    const admin = await signInAdmin();
    const change = (user, changes, by = admin) => by.patch(`/api/admin/users/${user.id}`, changes);

    test('rights change on the next request', async () => {
      const user = await newUser();
      const adminStatus = async () => (await user.get('/api/admin/users')).status;
      await change(user, { roles: ['admin', 'user'] });
      assert.equal(await adminStatus(), 200);
      await change(user, { roles: ['user'] });
      assert.equal(await adminStatus(), 403);
      assertInvalid(await change(user, { roles: ['king'], status: 'gone' }), 'status', 'roles.0');

      assert.equal((await change(user, { status: 'locked' })).body.status, 'locked');
      await assert.rejects(signIn(user.username));
      await change(user, { status: 'active' });
      assert.equal(await statusOf(user), 401);

      for (const path of [`${user.id}/sessions`, user.id]) {
        const again = await signIn(user.username);
        assert.equal((await admin.delete(`/api/admin/users/${path}`)).status, 204);
        assert.equal(await statusOf(again), 401);
      }
    });

    test('one administrator always stays', async () => {
      for (const changes of [{ status: 'locked' }, { roles: ['user'] }]) {
        assert.equal((await change(admin, changes)).body.code, 'last_administrator');
      }
      assert.equal((await admin.delete(`/api/admin/users/${admin.id}`)).status, 409);

      const rival = await newUser();
      await change(rival, { roles: ['admin'] });
      await Promise.all([
        change(rival, { roles: ['user'] }),
        change(admin, { roles: ['user'] }, rival),
      ]);
      assert.equal(await db.prisma.user.count({ where: { roles: { has: 'admin' } } }), 1);
    });
  });
}

test('users are searched and paged, with their counts', async () => {
  const { app, db, newUser, signInAdmin } = await startApp();
  const [admin, duc] = [await signInAdmin(), await newUser('Nguyễn Đức')];
  const found = async (q) =>
    (await allPages(admin, `/api/admin/users?limit=1&q=${encodeURIComponent(q)}`)).map(
      ({ username }) => username,
    );
  assert.deepEqual(await found(''), ['admin', 'jen', 'john', duc.username]);
  assert.deepEqual(await found('NGUYEN duc'), [duc.username]);
  assert.deepEqual(await found('%'), []);

  const [john] = (await admin.get('/api/admin/users?q=john')).body.items;
  for (const { name, count } of app.features.filter((feature) => feature.count)) {
    const owned = await db.query.count(`select from "${count.table}" where owner_id = :id`, john);
    assert.equal(john.counts[name], owned);
  }
});

test('in demo mode with no SMTP server, an administrator reads mail in the outbox', async () => {
  const { jobs, newUser, signInAdmin } = await startApp();
  const { email } = await newUser();
  await jobs.runDue();
  const { text } = await (await signInAdmin()).get('/admin/outbox');
  assert.match(text, new RegExp(`${email}.*<a href="http[^"]+/verify-email`, 's'));
});

test('of two changes from one ETag, one is 412', async () => {
  const { newUser, signInAdmin } = await startApp();
  const [admin, path] = [await signInAdmin(), `/api/admin/users/${(await newUser()).id}`];
  const headers = { 'if-match': (await admin.get(path)).headers.etag };
  const replies = await Promise.all(
    [{ status: 'locked' }, { roles: ['admin'] }].map((each) => admin.patch(path, each, headers)),
  );
  assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 412]);
});
