import assert from 'node:assert/strict';
import { test } from 'node:test';
import { assertInvalid, PASSWORD, startApp } from '../support/app.ts';

const { db, config, jobs, visitor, signIn, newUser } = await startApp();
const register = (email) =>
  visitor.post('/api/auth/register', { name: 'Ana', email, password: PASSWORD });

test('one address is one account in any spelling', async () => {
  for (const [canonical, ...others] of [
    ['ana@bücher.example', 'ana@xn--bcher-kva.example', 'ANA@BU\u0308CHER.example'],
    ['josé@example.com', 'jose\u0301@example.com', 'JOSÉ@ｅｘａｍｐｌｅ.com'],
    ['a@उदाहरण.भारत', 'a@xn--p1b6ci4b4b3a.xn--h2brj9c'],
  ]) {
    const { body } = await register(others[0]);
    assert.equal(body.email, canonical);
    for (const spelling of [canonical, ...others]) {
      assert.equal((await register(spelling)).body.code, 'email_taken', spelling);
      assert.equal((await signIn(spelling)).id, body.id);
    }
  }
  for (const email of ['a@b..c', 'a@bü cher.de', 'a@ü/x.de', 'a@\u0301.de', 'a@b\u202e.de'])
    assertInvalid(await register(email), 'email');
});

test('stored spellings are found, and two accounts that share an address both stay reachable', async () => {
  const [alone, first, second] = [await newUser(), await newUser(), await newUser()];
  const OTHER = 'another long password';
  await second.put('/api/account/password', { currentPassword: PASSWORD, newPassword: OTHER });
  for (const [{ id }, email] of [
    [alone, 'zoe\u0308@xn--mnchen-3ya.example'],
    [first, 'eva@xn--kln-sna.example'],
    [second, 'eva@köln.example'],
  ])
    await db.prisma.user.update({ where: { id }, data: { email } });
  await startApp({ DATABASE_URL: config.DATABASE_URL });

  assert.equal((await signIn('zoë@münchen.example')).email, 'zoe\u0308@xn--mnchen-3ya.example');
  assert.equal((await register('zoë@münchen.example')).body.code, 'email_taken');
  for (const spelling of ['eva@xn--kln-sna.example', 'eva@köln.example']) {
    assert.equal((await signIn(spelling)).id, first.id);
    assert.equal((await signIn(spelling, OTHER)).id, second.id);
  }
  await visitor.post('/api/auth/forgot-password', { email: 'eva@köln.example' });
  await jobs.runDue();
  const links = `select from outbox where recipient like 'eva@%' and text like '%reset-password%'`;
  assert.equal(await db.query.count(links), 2);
});
