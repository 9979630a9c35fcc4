import { dayIn, type Feature } from '../../core/index.ts';
import { asOwner } from '../../resources/index.ts';
import { InvoiceLines, Invoices } from './invoices.ts';
import { daysAfter, Lessons } from './lessons.ts';
import { Rooms, Students, Teachers } from './people.ts';

const STUDENTS = { 'Ida Marsh': 'Piano', 'Tomas Reyl': 'Cello', 'Noor Haddad': 'Flute' };

export const seed: Feature['seed'] = async (services, owner) => {
  if (!owner.isShared) return;
  const school = await asOwner(services, owner.id);
  const { id: teacherId } = await Teachers.create(school, { name: 'Vera Lindqvist' });
  const { id: roomId } = await Rooms.create(school, { name: 'Garden room' });
  for (const [n, [name, instrument]] of Object.entries(STUDENTS).entries()) {
    const email = `student${n + 1}@example.com`;
    const { id: studentId } = await Students.create(school, { name, instrument, email });
    for (const weeks of [-8, -4, 0, 1]) {
      const date = daysAfter(dayIn('UTC'), 7 * weeks + n - 1);
      const [startsAt, endsAt] = [`${date}T15:00:00Z`, `${date}T15:45:00Z`];
      await Lessons.create(school, { startsAt, endsAt, studentId, teacherId, roomId });
      if (weeks > 0) continue;
      const { id } = await Invoices.create(school, { studentId, dueOn: daysAfter(date, 14) });
      const line = { description: `${instrument} lessons`, quantity: 4 - n, unitPrice: '32.50' };
      await InvoiceLines.create(school, { invoiceId: id, ...line });
      if (weeks < 0) await Invoices.run(school, id, 'pay', { paidOn: daysAfter(date, 5) });
    }
  }
};
