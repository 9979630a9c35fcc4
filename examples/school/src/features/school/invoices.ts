import { invalidField } from '../../core/index.ts';
import { field, resource } from '../../resources/index.ts';
import { mailInvoice } from './jobs.ts';
import { STAFF, Students } from './people.ts';

export const Invoices = resource('invoices', {
  fields: {
    number: field.serial(),
    studentId: field.ref('students'),
    dueOn: field.date(),
    total: field.money('EUR', {
      select: 'select sum(amount) from invoice_lines where invoice_id = invoices.id',
    }),
    status: field.enum(['draft', 'sent', 'paid'], { default: 'draft', readOnly: true }),
    paidOn: field.date({ optional: true, readOnly: true }),
    reminded: field.boolean({ readOnly: true }),
  },
  title: ['number', 'studentId'],
  sorts: ['number', 'dueOn'],
  teamOnly: true,
  history: true,
  access: {
    read: [...STAFF, 'bookkeeper', { role: 'student', user: 'studentId.userId' }],
    delete: ['owner'],
  },
  actions: {
    send: {
      when: { status: 'draft' },
      set: { status: 'sent' },
      async run(context) {
        const { db, owner, record } = context;
        const student = await Students.find(context, record.studentId);
        if (!student?.email) throw invalidField('studentId', 'invoices.no_address');
        await db.enqueue(mailInvoice, { ownerId: owner.id, id: record.id });
      },
    },
    remind: {
      when: { status: 'sent', reminded: false },
      set: { reminded: true },
      run: ({ db, owner, record }) => db.enqueue(mailInvoice, { ownerId: owner.id, id: record.id }),
    },
    pay: {
      when: { status: ['draft', 'sent'] },
      input: { paidOn: field.date() },
      set: ({ input }) => ({ status: 'paid', paidOn: input.paidOn }),
      access: ['owner', 'bookkeeper'],
    },
  },
  onWrite({ before, action }) {
    const isEdit = action === 'updated' || action === 'deleted';
    if (isEdit && before?.status !== 'draft') throw invalidField(null, 'invoices.issued');
  },
  panels: {
    outstanding: { sum: 'total', where: { status: 'sent' } },
    income: { sum: 'total', by: 'paidOn:month', where: { status: 'paid' } },
  },
});

export const InvoiceLines = resource('invoice-lines', {
  fields: {
    invoiceId: field.parent('invoices'),
    description: field.string(),
    quantity: field.integer({ min: 1, default: 1 }),
    unitPrice: field.money('EUR'),
    amount: field.money('EUR', { sql: 'quantity * unit_price' }),
  },
  teamOnly: true,
  async onWrite(context) {
    for (const line of [context.before, context.after]) {
      const invoice = line && (await Invoices.find(context, line.invoiceId));
      if (invoice && invoice.status !== 'draft') throw invalidField(null, 'invoices.issued');
    }
  },
});
