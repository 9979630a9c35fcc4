import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { newSession } from '../../src/core/auth/tokens.ts';
import { AuthUser } from '../../src/core/sessions/session.ts';
import { startApp } from '../support/app.ts';
import { needsRedis } from '../support/stores.ts';

const inMs = (ms) => new Date(Date.now() + ms);

for (const [name, settings, options] of [
  ['Redis', {}, needsRedis],
  ['Postgres', { REDIS_URL: 'none' }, {}],
]) {
  describe(`the ${name} session store`, options, async () => {
    const { sessions, newUser } = await startApp(settings);

    async function signedIn(count) {
      const user = AuthUser.parse(await newUser());
      await sessions.removeAll(user.id);
      const all = Array.from({ length: count }, () => newSession(user, false, 'curl'));
      for (const session of all) await sessions.add(session);
      return [user, ...all];
    }

    test('finds a session, for its own user only', async () => {
      const [[user, session], [other]] = [await signedIn(1), await signedIn(0)];
      assert.deepEqual(await sessions.get(user.id, session.id), session);
      assert.equal(await sessions.get(other.id, session.id), null);
      await sessions.remove(other.id, session.id);
      assert.deepEqual(await sessions.list(user.id), [session]);
    });

    test('keeps the time of a proof that is older than the sign-in', async () => {
      const [user] = await signedIn(0);
      const session = { ...newSession(user, false), provedAt: new Date(0) };
      await sessions.add(session);
      assert.deepEqual(await sessions.get(user.id, session.id), session);
    });

    test('removes one, all but one, or all', async () => {
      const [user, a, b] = await signedIn(3);
      await sessions.remove(user.id, a.id);
      assert.equal((await sessions.list(user.id)).length, 2);
      await sessions.removeAll(user.id, { except: b.id });
      assert.deepEqual(await sessions.list(user.id), [b]);
      await sessions.removeAll(user.id);
      assert.equal(await sessions.get(user.id, b.id), null);
    });

    test('a session ends at its expiry', async () => {
      const [user, short, long] = await signedIn(2);
      await sessions.extend(user.id, short.id, inMs(50));
      await sleep(120);
      assert.equal(await sessions.get(user.id, short.id), null);
      assert.deepEqual(await sessions.list(user.id), [long]);
    });

    test('changes reach live sessions and revive no revoked one', async () => {
      const [user, live, revoked] = await signedIn(2);
      await sessions.remove(user.id, revoked.id);
      const [expiresAt, changed] = [inMs(9_000_000), { ...user, roles: [], language: 'vi' }];
      await sessions.updateUser(changed);
      assert.equal(await sessions.extend(user.id, live.id, expiresAt), true);
      assert.equal(await sessions.extend(user.id, revoked.id, expiresAt), false);
      assert.deepEqual(await sessions.list(user.id), [{ ...live, user: changed, expiresAt }]);
    });
  });
}
