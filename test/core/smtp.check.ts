import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { features } from '../../src/app.ts';
import { mailJob } from '../../src/core/jobs/job.ts';
import { findJob, retryJob } from '../../src/core/jobs/records.ts';
import { startApp } from '../support/app.ts';
import { startSmtp } from '../support/smtp.ts';

const hello = mailJob('sample/hello', {
  handler: async () => ({ to: 'a@example.com', subject: 'Hello', text: '' }),
});
const refusal = (responseCode) => Object.assign(new Error('No'), { responseCode });

async function sendThrough(SMTP_URL) {
  const started = await startApp(
    { SMTP_URL, MAIL_FROM: 'app@example.com', PUBLIC_URL: 'https://app.example.com' },
    { features: [...features, { name: 'sample', routes: [], jobs: [hello] }] },
  );
  const id = await started.db.enqueue(hello, undefined);
  await started.jobs.runDue();
  return { started, job: await findJob(started, id) };
}

test('a permanent refusal is not tried again by itself, and a passing one is', async () => {
  let code = 450;
  const url = await startSmtp(() => {}, 0, {
    onRcptTo: (_, __, done) => done(code && refusal(code)),
  });
  assert.equal((await sendThrough(url)).job.state, 'waiting');
  code = 550;
  const { started, job } = await sendThrough(url);
  assert.deepEqual([job.state, job.attempts], ['failed', 1]);
  assert.match(job.error, /550/);

  code = null;
  await retryJob(started, job);
  await started.jobs.runDue();
  assert.equal((await findJob(started, job.id)).state, 'done');
});

test("a slow reply to DATA is awaited, and EHLO has the app's host name", async () => {
  const names = [];
  const { job } = await sendThrough(
    await startSmtp(({ ehlo }) => names.push(ehlo) && sleep(12_000)),
  );
  assert.deepEqual([job.state, job.attempts, names], ['done', 1, ['app.example.com']]);
});
