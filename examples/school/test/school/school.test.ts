import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Enquiries } from '../../src/features/school/enquiries.ts';
import { InvoiceLines, Invoices } from '../../src/features/school/invoices.ts';
import { remindOfOverdue } from '../../src/features/school/jobs.ts';
import { Lessons } from '../../src/features/school/lessons.ts';
import { Rooms, Students, Teachers } from '../../src/features/school/people.ts';
import { startApp } from '../support/app.ts';
import { testResource } from '../support/resource.ts';
import { below, teamOf } from '../support/teams.ts';

const { newUser, visitor, db, jobs } = await startApp({ RATE_LIMIT: 'true' });
const head = await newUser();
const team = await teamOf(head, 'Reed & Bow');
const office = below(team.home, head);
const add = async (name, given) => (await office.post(`/api/${name}`, given)).body;

// A lesson's example would end as it starts.
const values = (name, example) =>
  name === 'lessons'
    ? { ...example, endsAt: new Date(Date.parse(example.startsAt) + 60_000).toISOString() }
    : example;
await testResource([Students, Teachers, Rooms, Lessons, Invoices, InvoiceLines, Enquiries], {
  values,
});

test('an overdue invoice gets one reminder, in which what users typed stays text', async () => {
  const student = await add('students', { name: '<b>Ida</b>', email: 'ida@example.com' });
  for (const dueOn of ['2020-01-01', '2999-01-01']) {
    const { id } = await add('invoices', { studentId: student.id, dueOn });
    await office.post(`/api/invoices/${id}/send`);
  }
  for (let day = 0; day < 2; day++) {
    await jobs.runDue();
    await db.enqueue(remindOfOverdue);
  }
  await jobs.runDue();
  const mails = await db.prisma.$queryRaw`select * from outbox where recipient = 'ida@example.com'`;
  assert.deepEqual(mails.map(({ subject }) => subject).sort(), [
    'Invoice 1 from Reed & Bow',
    'Invoice 2 from Reed & Bow',
    'Reminder: Invoice 1 from Reed & Bow',
  ]);
  assert.match(mails[0].html, /&lt;b&gt;Ida/);
});

test("the enquiry form is a team's alone, sets only its own fields, and has a limit", async () => {
  const enquiry = { name: 'Noor', email: 'noor@example.com', message: 'Flute?', answered: 'true' };
  assert.equal((await visitor.submit(`/enquire/${head.id}`, enquiry)).status, 404);
  const statuses = [];
  for (let n = 0; n < 6; n++)
    statuses.push((await visitor.submit(`/enquire/${team.id}`, enquiry)).status);
  assert.deepEqual(statuses, [303, 303, 303, 303, 303, 429]);
  assert.equal((await office.get('/api/enquiries?answered=false')).body.items.length, 5);
});
