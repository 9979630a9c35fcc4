import { z } from 'zod';
import { dayIn, job, mailJob } from '../../core/index.ts';
import { asOwner, eachOwner } from '../../resources/index.ts';
import { InvoiceLines, Invoices } from './invoices.ts';
import { daysAfter } from './lessons.ts';
import { Students } from './people.ts';

export const mailInvoice = mailJob('school/invoice', {
  input: z.object({ ownerId: z.string(), id: z.string() }),
  async handler({ input, ...services }) {
    const context = await asOwner(services, input.ownerId);
    const record = await Invoices.find(context, input.id);
    const student = record && (await Students.find(context, record.studentId));
    if (!record || !student?.email || record.status === 'paid') return null;
    const lines = await Array.fromAsync(InvoiceLines.all(context, { invoiceId: record.id }));
    const model = {
      school: context.owner,
      isReminder: record.reminded,
      invoice: (await Invoices.inWords(context, [record]))[0],
      lines: await InvoiceLines.inWords(context, lines),
    };
    return { to: student.email, template: 'school/_invoice-mail', model };
  },
});

export const remindOfOverdue = job('school/overdue', {
  cron: '0 7 * * *',
  handler: (services) =>
    eachOwner(services, Invoices, async (context) => {
      const dueOnTo = daysAfter(dayIn(context.owner.timeZone ?? 'UTC'), -1);
      const overdue = Invoices.all(context, { status: 'sent', reminded: false, dueOnTo });
      for await (const { id } of overdue) await Invoices.run(context, id, 'remind');
    }),
});
