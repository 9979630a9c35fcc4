import assert from 'node:assert/strict';
import { test } from 'node:test';
import { dayIn } from '../../src/core/index.ts';
import { listJobs, retryJob } from '../../src/core/jobs/records.ts';
import { mailReminder, queueReminders } from '../../src/features/contacts/reminder-jobs.ts';
import { startApp } from '../support/app.ts';
import { startSmtp } from '../support/smtp.ts';

const inbox = [];
const refused = new Set();
const SMTP_URL = await startSmtp((mail) => {
  if (refused.has(mail.to)) throw new Error('Try later');
  inbox.push(mail);
});
const started = await startApp({ SMTP_URL, MAIL_FROM: 'app@example.com' });
const { db, jobs, newUser } = started;
const remindersTo = ({ email }) =>
  inbox.filter(({ to, text }) => to === email && text.includes('/account/birthdays'));
const change = ({ id }, data) => db.prisma.user.update({ where: { id }, data });

async function subscriber({ inDays = 0, headers = {} } = {}) {
  const user = await newUser();
  await change(user, { emailVerified: true });
  const birthday = `-${new Date(Date.now() + inDays * 86_400_000).toISOString().slice(4, 10)}`;
  assert.equal((await user.post('/api/contacts', { name: 'Đặng <Thu>', birthday })).status, 201);
  await user.put('/api/account/birthdays', { enabled: true }, headers);
  await jobs.runDue();
  return user;
}

async function runMorning() {
  await db.enqueue(queueReminders, undefined);
  await jobs.runDue();
}

test('a reminder comes once a day, in its language, however often the jobs run', async () => {
  const english = await subscriber();
  const vietnamese = await subscriber({ headers: { 'accept-language': 'vi' } });
  refused.add(vietnamese.email);
  await runMorning();
  await runMorning();
  assert.deepEqual([remindersTo(english).length, remindersTo(vietnamese).length], [1, 0]);

  refused.clear();
  const { items } = await listJobs(started, { state: 'waiting', limit: 50 });
  assert.equal(items.length, 1);
  await retryJob(started, items[0]);
  await runMorning();
  assert.deepEqual([remindersTo(english).length, remindersTo(vietnamese).length], [1, 1]);
  assert.match(remindersTo(english)[0].text, /birthday of:\s+Đặng <Thu>\s+http.*\/contacts\//);
  assert.match(remindersTo(vietnamese)[0].text, /sinh nhật/);
});

test('none comes without a birthday, or once it has been overtaken', async () => {
  const user = await subscriber();
  const today = new Date().toISOString().slice(0, 10);
  async function countAfter(day = today) {
    await db.enqueue(mailReminder, { userId: user.id, day });
    await jobs.runDue();
    return remindersTo(user).length;
  }
  assert.equal(await countAfter('2020-01-01'), 0);
  await change(user, { status: 'locked' });
  assert.equal(await countAfter(), 0);
  await change(user, { status: 'active', emailVerified: false });
  assert.equal(await countAfter(), 0);
  await change(user, { emailVerified: true });
  assert.equal(await countAfter(), 1);
  await user.put('/api/account/birthdays', { enabled: false });
  assert.deepEqual((await user.get('/api/account/birthdays')).body, { enabled: false });
  assert.equal(await countAfter(), 1);

  const early = await subscriber({ inDays: 2 });
  await runMorning();
  assert.deepEqual(remindersTo(early), []);
});

test("a reminder goes by the day in its user's zone", async () => {
  // These two never have the same day.
  const [east, west] = [await newUser(), await newUser()];
  const birthday = `-${dayIn('Pacific/Kiritimati').slice(4)}`;
  for (const [user, timeZone] of [
    [east, 'Pacific/Kiritimati'],
    [west, 'Pacific/Pago_Pago'],
  ]) {
    await change(user, { emailVerified: true });
    await user.patch('/api/account', { timeZone });
    await user.post('/api/contacts', { name: 'Thu', birthday });
    await user.put('/api/account/birthdays', { enabled: true });
  }
  await runMorning();
  assert.deepEqual([remindersTo(east).length, remindersTo(west).length], [1, 0]);
});
