import { z } from 'zod';
import type { Database } from '../../core/index.ts';

const Upcoming = z.object({ id: z.string(), name: z.string(), day: z.iso.date(), inDays: z.int() });

/** The next birthdays, from `today` on. In a common year, February 29 falls on March 1. */
export function upcomingBirthdays(
  db: Database,
  ownerId: string,
  today: string,
  days = 30,
): Promise<z.output<typeof Upcoming>[]> {
  const sql = `
    select id, name, day, in_days
    from generate_series(0, :days::int) as in_days,
      lateral (select :today::date + in_days as day) as days,
      contacts
    where owner_id = :ownerId and birthday is not null and right(birthday, 5) = any (array[
      to_char(day, 'MM-DD'),
      case when to_char(day, 'MM-DD') = '03-01' and to_char(day - 1, 'DD') = '28' then '02-29' end
    ])
    order by in_days, sort_name`;
  return db.query.list(Upcoming, sql, { ownerId, days, today });
}
