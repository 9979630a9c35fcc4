import { z } from 'zod';
import type { Database } from '../../core/index.ts';
import { dayIn, job, Language, mailJob, urlTo } from '../../core/index.ts';
import { findUser, mailTo } from '../accounts/index.ts';
import { upcomingBirthdays } from './birthdays.ts';

const Reminder = z.object({ userId: z.string(), language: Language, timeZone: z.string() });

const REMINDERS = `(select user_id, queued_for, reminder.language,
    coalesce(users.time_zone, reminder.time_zone) as time_zone
  from birthday_reminders as reminder join users on users.id = user_id) as reminders`;

/** Queues a user's mail in the first hour of their day. Each is a job, so that one which fails is retried alone. */
export const queueReminders = job('contacts/queue-reminders', {
  cron: '0 * * * *',
  async handler({ db, mailer }) {
    if (!mailer.available) return;
    const sql = `select distinct time_zone from ${REMINDERS}`;
    for (const { timeZone } of await db.query.list(Reminder.pick({ timeZone: true }), sql))
      while (await db.transaction((db) => queueSome(db, timeZone)));
  },
});

/** The mark and the job commit together, so a second run finds nobody left. */
async function queueSome(db: Database, timeZone: string): Promise<boolean> {
  const day = dayIn(timeZone);
  const sql = `update birthday_reminders set queued_for = :day where queued_for < :day and user_id in (
    select user_id from ${REMINDERS} where time_zone = :timeZone and queued_for < :day limit 200
  ) returning *`;
  const due = await db.query.list(Reminder, sql, { day, timeZone });
  for (const { userId } of due) await db.enqueue(mailReminder, { userId, day });
  return due.length > 0;
}

export const mailReminder = mailJob('contacts/mail-reminder', {
  input: z.object({ userId: z.string(), day: z.iso.date() }),
  async handler(context) {
    const { db, input } = context;
    const sql = `select * from ${REMINDERS} where user_id = :userId`;
    const reminder = await db.query.single(Reminder, sql, input);
    const user = await findUser(db, input.userId);
    if (!reminder || user?.status !== 'active' || !user.emailVerified) return null;
    if (input.day !== dayIn(reminder.timeZone)) return null;

    const today = await upcomingBirthdays(db, user.id, input.day, 0);
    if (today.length === 0) return null;
    return mailTo(user.email, user.language ?? reminder.language, 'contacts.reminder.mail', {
      list: today
        .map(({ id, name }) => `${name}\n${urlTo(context, `/contacts/${id}`)}`)
        .join('\n\n'),
      link: urlTo(context, '/account/birthdays'),
    });
  },
});
