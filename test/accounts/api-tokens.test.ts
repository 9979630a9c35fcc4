import assert from 'node:assert/strict';
import { test } from 'node:test';
import { features } from '../../src/app.ts';
import { assertInvalid, clientOf, startApp } from '../support/app.ts';
import { sampleFeature } from '../support/sample-feature.ts';

const { app, db, newUser, signInAdmin } = await startApp(
  {},
  { features: [...features, sampleFeature] },
);

async function tokenOf(user, scope) {
  const { body } = await user.post('/api/tokens', { name: 'script', scope });
  return { ...body, ...clientOf(app, { authorization: `Bearer ${body.token}` }) };
}
const reads = async (client) => (await client.get('/api/secure/user/info')).status;

test('a token is shown once, stored hashed, notes its use, and is revoked', async () => {
  const user = await newUser();
  const token = await tokenOf(user, 'read');
  assert.equal(token.lastUsedAt, null);
  assert.equal(await reads(token), 200);
  const listed = await user.get('/api/tokens');
  assert.ok(listed.body.items[0].lastUsedAt);
  assert.ok(
    !(listed.text + JSON.stringify(await db.prisma.apiToken.findMany())).includes(
      token.token.slice(-20),
    ),
  );

  assert.equal((await (await newUser()).delete(`/api/tokens/${token.id}`)).status, 404);
  assert.equal((await user.delete(`/api/tokens/${token.id}`)).status, 204);
  assert.equal(await reads(token), 401);
  assertInvalid(await user.post('/api/tokens', { scope: 'admin' }), 'name', 'scope');
});

test('only a write token writes, and none works for a locked user', async () => {
  const user = await newUser();
  const [reader, writer] = [await tokenOf(user, 'read'), await tokenOf(user, 'write')];
  assert.equal((await reader.post('/api/samples/a', {})).body.code, 'read_only_token');
  assert.equal((await writer.post('/api/samples/a', {})).status, 200);
  await db.prisma.user.update({ where: { id: user.id }, data: { status: 'locked' } });
  assert.equal(await reads(writer), 401);
});

test("even an administrator's token cannot manage the account, tokens or users", async () => {
  const token = await tokenOf(await signInAdmin(), 'write');
  const routes = app.endpoints.filter(
    ({ path, public: open }) =>
      !open && /account|session|tokens|\/admin\b|logout/.test(path.replace('admin-role', '')),
  );
  assert.ok(routes.length > 20);
  for (const { method, path } of routes) {
    assert.equal((await token.send(method, path.replace(':id', token.id))).status, 403, path);
  }
});
