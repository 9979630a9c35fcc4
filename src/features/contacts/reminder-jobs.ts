import { z } from 'zod';
import { job, Language, mailJob, urlTo } from '../../core/index.ts';
import { findUser, mailTo } from '../accounts/index.ts';
import { dayOf, upcomingBirthdays } from './birthdays.ts';

const Reminder = z.object({ userId: z.string(), language: Language });

/** One job for each user, so that a mail which fails is retried alone. */
export const queueReminders = job('contacts/queue-reminders', {
  cron: '0 6 * * *',
  async handler({ db, mailer }) {
    const day = dayOf(new Date());
    // The mark and the job commit together, so a second run finds nobody left.
    const sql = `update birthday_reminders set queued_for = :day where user_id in (
      select user_id from birthday_reminders where queued_for < :day limit 200 for update skip locked
    ) returning *`;
    for (let more = mailer.available; more; ) {
      more = await db.transaction(async (db) => {
        const due = await db.query.list(Reminder, sql, { day });
        for (const { userId } of due) await db.enqueue(mailReminder, { userId, day });
        return due.length > 0;
      });
    }
  },
});

export const mailReminder = mailJob('contacts/mail-reminder', {
  input: z.object({ userId: z.string(), day: z.iso.date() }),
  async handler(context) {
    const { db, input } = context;
    const sql = 'select * from birthday_reminders where user_id = :userId';
    const reminder = await db.query.single(Reminder, sql, input);
    const user = await findUser(db, input.userId);
    const now = new Date();
    if (!reminder || user?.status !== 'active' || !user.emailVerified || input.day !== dayOf(now))
      return null;

    const today = await upcomingBirthdays(db, user.id, now, { days: 0, limit: 100 });
    if (today.length === 0) return null;
    return mailTo(user.email, user.language ?? reminder.language, 'contacts.reminder.mail', {
      list: today
        .map(({ id, name }) => `${name}\n${urlTo(context, `/contacts/${id}`)}`)
        .join('\n\n'),
      link: urlTo(context, '/account/birthdays'),
    });
  },
});
