import assert from 'node:assert/strict';
import { PASSWORD } from './app.ts';

/** Moves a user's sign-ins into the past. The app must keep them in Postgres: REDIS_URL=none. */
export function ageSignIns({ db }, { id }, minutes) {
  const sql = `update sessions set created_at = created_at - make_interval(mins => :minutes),
    proved_at = proved_at - make_interval(mins => :minutes) where user_id = :id`;
  return db.query.execute(sql, { id, minutes });
}

/** The token of the last link in the demo's outbox. */
export async function lastLinkTo({ db, jobs }, email) {
  await jobs.runDue();
  const [{ text }] = await db.prisma.$queryRaw`select text from outbox
    where recipient = ${email} and text like '%token=%' order by text like '%reset%' desc, id desc`;
  return /token=(\S+)/.exec(text)[1];
}

/** Opens the last link that was mailed to the address, as a visitor. */
export async function confirmAddress(started, { email }) {
  const token = await lastLinkTo(started, email);
  const reply = await started.visitor.post('/api/auth/verify-email', { token });
  assert.equal(reply.status, 204, reply.text);
}

/** Each takes a user, as `newUser` gives one, and leaves them able to sign in with PASSWORD. */
export function waysToTakeBack(started) {
  const succeeds = async (sent) => assert.ok((await sent).status < 300);
  const asAdmin = async (method, { id }, path, body) =>
    succeeds((await started.signInAdmin()).send(method, `/api/admin/users/${id}${path}`, body));
  const hasAdmin = started.app.features.some(({ name }) => name === 'admin');
  return {
    async 'a reset'(user) {
      await started.visitor.post('/api/auth/forgot-password', user);
      const reset = { token: await lastLinkTo(started, user.email), password: PASSWORD };
      await succeeds(started.visitor.post('/api/auth/reset-password', reset));
    },
    'a new password': (user) =>
      succeeds(
        user.put('/api/account/password', { currentPassword: PASSWORD, newPassword: PASSWORD }),
      ),
    'signing out everywhere': (user) => succeeds(user.delete('/api/sessions')),
    ...(hasAdmin && {
      "an administrator's sign-out": (user) => asAdmin('DELETE', user, '/sessions'),
      async 'a lock that is lifted again'(user) {
        for (const status of ['locked', 'active']) await asAdmin('PATCH', user, '', { status });
      },
    }),
  };
}
