import assert from 'node:assert/strict';
import { test } from 'node:test';
import { z } from 'zod';
import { features } from '../../src/app.ts';
import { Problem } from '../../src/core/http/problem.ts';
import { route } from '../../src/core/http/route.ts';
import { job, mailJob } from '../../src/core/jobs/job.ts';
import { findJob, listJobs, retryJob } from '../../src/core/jobs/records.ts';
import { createMailer } from '../../src/core/mail.ts';
import { seal } from '../../src/core/secrets.ts';
import { startApp } from '../support/app.ts';
import { startSmtp } from '../support/smtp.ts';
import { sql } from '../support/stores.ts';

const ran = [];
let onRun = () => {};
const note = job('sample/note', {
  input: z.object({ text: z.string() }),
  async handler({ input }) {
    ran.push(input.text);
    onRun();
  },
});
const expireToken = job('sample/expire-token', {
  input: z.object({ ownerId: z.string(), id: z.string() }),
  async handler({ db, input }) {
    await db.prisma.apiToken.deleteMany({ where: input });
  },
});
let isBroken = true;
const fragile = job('sample/fragile', {
  attempts: 4,
  async handler() {
    if (isBroken) throw Object.assign(new Error('No luck'), { detail: 'a whole row' });
  },
});
const dated = job('sample/dated', { input: z.date(), handler: async () => {} });
const enqueueing = route('POST', '/api/sample', {
  transactional: true,
  body: z.object({ text: z.string() }),
  async handler({ db, body }) {
    await db.enqueue(note, body);
    if (body.text === 'refused') throw new Problem(409, 'core.conflict');
  },
});
const withJobs = (...jobs) => ({
  features: [...features, { name: 'sample', routes: [enqueueing], jobs }],
});
const started = await startApp({ REDIS_URL: 'none' }, withJobs(note, expireToken, fragile, dated));
const { config, db, jobs, signInAdmin } = started;
const admin = await signInAdmin();
const query = (text) => sql(config.DATABASE_URL, text);

test('a job commits or rolls back with its request, and waits for its time', async () => {
  for (const text of ['kept', 'refused']) await admin.post('/api/sample', { text });
  const { id } = (await admin.post('/api/tokens', { name: 'a', scope: 'read' })).body;
  const nextWeek = new Date(Date.now() + 7 * 86_400_000);
  await db.enqueue(expireToken, { ownerId: admin.id, id }, { runAt: nextWeek });
  assert.deepEqual(ran, []);
  await jobs.runDue();
  assert.deepEqual(ran, ['kept']);

  const [waiting] = (await listJobs(started, { state: 'waiting', limit: 50 })).items;
  assert.deepEqual([waiting.attempts, waiting.runAt], [0, nextWeek.toISOString()]);
  assert.equal(await db.prisma.apiToken.count(), 1);
  await retryJob(started, waiting);
  await jobs.runDue();
  assert.equal(await db.prisma.apiToken.count(), 0);
  await assert.rejects(retryJob(started, waiting), { status: 409 });
});

test('a failure is tried again with growing pauses, and then kept with its error', async () => {
  const id = await db.enqueue(fragile, undefined);
  for (const attempts of [1, 2, 3]) {
    const before = Date.now();
    await jobs.runDue();
    const record = await findJob(started, id);
    assert.deepEqual(
      [record.state, record.attempts, record.error],
      ['waiting', attempts, 'No luck'],
    );
    assert.ok(new Date(record.runAt) - before >= 1500 * 2 ** attempts, record.runAt);
    await retryJob(started, record);
  }
  await jobs.runDue();
  const [failed] = (await listJobs(started, { state: 'failed', limit: 50 })).items;
  assert.deepEqual([failed.id, failed.attempts, failed.error], [id, 4, 'No luck']);
  assert.doesNotMatch(JSON.stringify(await query('select * from public_jobs.job')), /whole row/);

  isBroken = false;
  await retryJob(started, failed);
  await jobs.runDue();
  const done = await findJob(started, id);
  assert.deepEqual([done.state, done.attempts, done.error], ['done', 5, null]);
});

test("pg-boss's own jobs are not listed", async () => {
  const { boss } = await jobs.engine();
  await boss.createQueue('__pgboss__send-it');
  const id = await boss.send('__pgboss__send-it');
  assert.equal(await findJob(started, id), null);
  assert.doesNotMatch(JSON.stringify(await listJobs(started, { limit: 50 })), /pgboss/);
  await boss.deleteJob('__pgboss__send-it', id);
});

test('input is checked as it will be stored, and a job must be listed', async () => {
  await assert.rejects(db.enqueue(note, { text: 1 }), /expected string/);
  await assert.rejects(db.enqueue(dated, new Date()), /expected date, received string/);
  await assert.rejects(db.enqueue(job('a/b', { handler() {} })), /No feature lists .*a\/b/);
  const badCron = job('sample/bad', { cron: 'often', handler() {} });
  await assert.rejects(startApp({}, withJobs(badCron)), /sample\/bad cannot be set up/);
});

test('an app runs its own jobs unasked, and forgets a cron line that has gone', async () => {
  const nightly = job('sample/nightly', { cron: '0 3 * * *', handler() {} });
  const own = await startApp({ JOBS: 'true' }, withJobs(note, nightly));
  const { DATABASE_URL } = own.config;
  const crons = () =>
    sql(DATABASE_URL, `select cron from public_jobs.schedule where name ~ 'sample'`);
  await new Promise((resolve) => {
    onRun = resolve;
    own.db.enqueue(note, { text: 'unasked' });
  });
  assert.equal(ran.at(-1), 'unasked');
  assert.deepEqual(await crons(), [{ cron: '0 3 * * *' }]);
  await startApp({ DATABASE_URL });
  assert.deepEqual(await crons(), []);
});

test('metrics have the length and age of the queue', async () => {
  await db.enqueue(note, { text: 'old' }, { runAt: new Date(Date.now() - 600_000) });
  const { text } = await admin.get('/metrics');
  assert.match(text, /^jobs\{state="waiting"\} 1$/m);
  assert.match(text, /^jobs_oldest_due_seconds 6\d\d/m);
});

test('a sealed mail that format 2 left in the queue is sent', async () => {
  const mail = { to: 'a@example.com', subject: 'Hello', text: 'a secret token' };
  const sealed = seal(config.JWT_SECRET, 'core/mail', JSON.stringify(mail));
  await db.enqueue({ name: 'core/mail', input: z.string() }, sealed);
  await jobs.runDue();
  assert.deepEqual(await query('select text from outbox'), [{ text: mail.text }]);
});

test('an attempt that has been given up sends no mail', async () => {
  const mail = { to: 'late@example.com', subject: 'Late', text: '' };
  const late = mailJob('sample/late', { handler: async () => mail });
  await assert.rejects(late.run({ ...started, signal: AbortSignal.abort() }), /aborted/);
  assert.deepEqual(await query(`select from outbox where subject = 'Late'`), []);
});

test('with requireTLS, no mail goes in the clear', async () => {
  const SMTP_URL = `${await startSmtp(() => {})}?requireTLS=true`;
  const strict = createMailer({ ...config, SMTP_URL, MAIL_FROM: 'app@example.com' }, db);
  await assert.rejects(strict.send({ to: 'a@example.com', subject: '', text: '' }), /STARTTLS/);
});

test('the clean-up deletes what is over, and nothing else', async () => {
  await signInAdmin();
  await query(`
    update sessions set expires_at = now() where id = (select id from sessions order by id desc limit 1);
    insert into outbox select gen_random_uuid(), '', '', '' from generate_series(1, 250);
    update public_jobs.job set completed_on = now() - interval '25 hours' where state = 'completed';
    update public_jobs.job set state = 'failed' where name = 'sample/fragile'`);
  await db.enqueue({ name: 'core/clean-up', input: z.undefined() });
  await jobs.runDue();
  const counts = 'select (select count(*) from sessions) a, (select count(*) from outbox) b';
  assert.deepEqual(await query(counts), [{ a: '1', b: '200' }]);
  assert.deepEqual(
    (await listJobs(started, { limit: 50 })).items.map(({ name }) => name),
    ['core/clean-up', 'sample/fragile'],
  );
});
