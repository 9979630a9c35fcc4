import assert from 'node:assert/strict';
import { test } from 'node:test';
import { features } from '../../src/app.ts';
import { clientOf, PASSWORD, startApp } from '../support/app.ts';
import { lastLinkTo, waysToTakeBack } from '../support/sign-ins.ts';

const told = [];
const sample = {
  name: 'sample',
  routes: [],
  accountHooks: { afterTakeBack: (_, id) => void told.push(id) },
};
const started = await startApp({ RATE_LIMIT: 'true' }, { features: [...features, sample] });
const { app, visitor, newUser, browser } = started;

const cookieOf = ({ cookies }, end) =>
  cookies.flatMap(({ name, value }) => (name.endsWith(end) ? `${name}=${value}` : [])).join();
const login = ({ username }, password, headers) =>
  visitor.submit('/login', { username, password }, headers);

for (const [name, takeBack] of Object.entries(waysToTakeBack(started))) {
  test(`${name} ends API tokens, a waiting change of address and known browsers`, async () => {
    const user = await newUser();
    const { token } = (await user.post('/api/tokens', { name: 'a', scope: 'write' })).body;
    const email = `thief-${user.email}`;
    await user.put('/api/account/email', { email, password: PASSWORD });
    const link = await lastLinkTo(started, email);
    await login(user, PASSWORD);

    await takeBack(user);
    const program = clientOf(app, { authorization: `Bearer ${token}` });
    assert.equal((await program.get('/api/secure/user/info')).status, 401);
    assert.equal((await visitor.post('/api/auth/verify-email', { token: link })).status, 422);
    const browsers = 'select from known_browsers where user_id = :id';
    assert.equal(await started.db.query.count(browsers, user), 0);
    assert.ok(told.includes(user.id));
  });
}

test("a stranger's guesses do not lock a user out of a browser that they have used", async () => {
  const [user, other] = [await newUser(), await newUser()];
  const office = { 'x-forwarded-for': '192.0.2.7' };
  const known = { ...office, cookie: cookieOf(await login(user, PASSWORD), '_browser') };
  const strangers = { ...office, cookie: cookieOf(await login(other, PASSWORD), '_browser') };
  for (let guess = 0; guess < 30; guess++)
    await login(guess < 10 ? user : { username: `nobody${guess}` }, 'wrong', strangers);
  for (const [headers, status] of [
    [strangers, 429],
    [{}, 429],
    [known, 303],
  ])
    assert.equal((await login(user, PASSWORD, headers)).status, status);

  for (let guess = 0; guess < 10; guess++) await login(user, 'wrong', known);
  assert.equal((await login(user, PASSWORD, known)).status, 429);
});

test("another user's password does not confirm that it is you", async () => {
  const [user, other] = [await newUser(), await newUser()];
  const own = await browser(user.username);
  const confirm = ({ username }) =>
    own.submit('/login?again=true', { username, password: PASSWORD });
  const refused = await confirm(other);
  assert.deepEqual([refused.status, cookieOf(refused, '_session')], [401, '']);
  assert.equal((await confirm(user)).status, 303);
});
