import type { Feature } from '../../core/index.ts';
import { Enquiries, enquiryForm } from './enquiries.ts';
import { InvoiceLines, Invoices } from './invoices.ts';
import { mailInvoice, remindOfOverdue } from './jobs.ts';
import { Lessons, timetable } from './lessons.ts';
import { Rooms, Students, Teachers } from './people.ts';
import { seed } from './seed.ts';

export const school: Feature = {
  name: 'school',
  anyOwner: true,
  includes: [Students, Teachers, Rooms, Lessons, Invoices, InvoiceLines, Enquiries].map((each) =>
    each.feature(),
  ),
  routes: [timetable, ...enquiryForm],
  navigation: { path: '/timetable', label: 'school.timetable' },
  teamRoles: ['bookkeeper', 'student'],
  jobs: [mailInvoice, remindOfOverdue],
  fills: [
    {
      slot: 'enquiries:list',
      template: 'school/_enquiry-link',
      load: ({ owner }) => ({ id: owner.id }),
    },
  ],
  seed,
};
