import { z } from 'zod';
import { day, dayIn, invalidField, page, timeZoneOf, view } from '../../core/index.ts';
import { field, resource } from '../../resources/index.ts';
import { STAFF } from './people.ts';

export const Lessons = resource('lessons', {
  fields: {
    startsAt: field.datetime(),
    endsAt: field.datetime(),
    studentId: field.ref('students'),
    teacherId: field.ref('teachers'),
    roomId: field.ref('rooms'),
  },
  title: ['studentId', 'startsAt'],
  sorts: ['startsAt', 'endsAt'],
  teamOnly: true,
  history: true,
  access: { read: [...STAFF, { role: 'student', user: 'studentId.userId' }] },
  async onWrite(context) {
    if (!context.after) return;
    const { id, startsAt, endsAt, roomId, teacherId } = context.after;
    if (endsAt <= startsAt) throw invalidField('endsAt', 'lessons.ends_too_early');
    for await (const other of Lessons.all(context, { startsAtTo: endsAt, endsAtFrom: startsAt })) {
      // One lesson may begin as another ends.
      if (other.id === id || other.endsAt === startsAt || other.startsAt === endsAt) continue;
      if (other.roomId === roomId) throw invalidField('roomId', 'lessons.room_taken');
      if (other.teacherId === teacherId) throw invalidField('teacherId', 'lessons.teacher_taken');
    }
  },
});

export const daysAfter = (start: string, days: number): string =>
  new Date(Date.parse(start) + days * 86_400_000).toISOString().slice(0, 10);

export const timetable = page('GET', '/timetable', {
  teamOnly: true,
  ownerRoles: [...STAFF, 'student'],
  query: z.object({ week: day.optional() }),
  async handler(context) {
    const { week = dayIn(timeZoneOf(context.request)) } = context.query;
    const monday = daysAfter(week, -((new Date(week).getUTCDay() + 6) % 7));
    const days = [];
    for (let n = 0; n < 7; n++) {
      const date = daysAfter(monday, n);
      const query = { sort: 'startsAt', startsAtFrom: date, startsAtTo: date } as const;
      const lessons = await Array.fromAsync(Lessons.all(context, query));
      days.push({ date, lessons: await Lessons.inWords(context, lessons) });
    }
    const [previous, next] = [daysAfter(monday, -7), daysAfter(monday, 7)];
    return view('school/_timetable', { monday, days, previous, next });
  },
});
