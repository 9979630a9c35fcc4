import assert from 'node:assert/strict';
import { test } from 'node:test';
import { PASSWORD, startApp } from '../support/app.ts';
import { ageSignIns } from '../support/sign-ins.ts';

const started = await startApp({ REDIS_URL: 'none' });
const { newUser, signInAdmin, browser } = started;
const roles = ['admin', 'user'];

test('making an administrator takes a recent sign-in, and taking rights away does not', async () => {
  const [admin, page] = [await signInAdmin(), await browser('admin', 'admin')];
  const [user, locked] = [await newUser(), await newUser()];
  const pathOf = ({ id }) => `/api/admin/users/${id}`;
  await admin.patch(pathOf(locked), { roles, status: 'locked' });
  await ageSignIns(started, admin, 11);
  const person = { name: 'A', email: 'new@example.com', password: PASSWORD };
  for (const reply of [
    await admin.patch(pathOf(user), { roles }),
    await admin.patch(pathOf(locked), { status: 'active' }),
    await admin.post('/api/admin/users', { ...person, roles }),
  ])
    assert.equal(reply.body.code, 'sign_in_again');
  for (const reply of [
    await page.submit(`/admin/users/${user.id}/roles`, { roles: 'admin' }),
    await page.submit('/admin/users/new', { ...person, admin: 'on' }),
  ])
    assert.match(reply.headers.location, /^\/login\?again=true/);
  assert.equal(await started.db.prisma.user.count({ where: { roles: { has: 'admin' } } }), 2);
  assert.equal((await admin.patch(pathOf(locked), { roles: ['user'] })).status, 200);
});

test('a roles form that was left open in a second tab is a conflict', async () => {
  const [admin, tab, user] = [
    await signInAdmin(),
    await browser('admin', 'admin'),
    await newUser(),
  ];
  const path = `/admin/users/${user.id}`;
  const formIn = ({ text }) => ({
    roles: 'admin',
    _version: /"_version" value="(.*?)"/.exec(text)[1].replaceAll('&quot;', '"'),
  });
  await admin.patch(`/api${path}`, { roles });
  const opened = await tab.get(path);
  await admin.patch(`/api${path}`, { roles: ['user'] });

  const refused = await tab.submit(`${path}/roles`, formIn(opened));
  assert.equal(refused.status, 412);
  assert.doesNotMatch(refused.text, /value="admin" checked/);
  assert.deepEqual((await admin.get(`/api${path}`)).body.roles, ['user']);
  assert.equal((await tab.submit(`${path}/roles`, formIn(refused))).status, 303);
});
