import {
  byId,
  networkOf,
  type PublicContext,
  page,
  redirect,
  spendAttempt,
  view,
} from '../../core/index.ts';
import { asOwner, field, resource } from '../../resources/index.ts';

export const Enquiries = resource('enquiries', {
  fields: {
    name: field.string({ max: 100 }),
    email: field.email(),
    message: field.text({ max: 2000 }),
    answered: field.boolean(),
  },
  teamOnly: true,
});

const form = Enquiries.form('name', 'email', 'message');
const school = byId(async (context: PublicContext, id) => {
  const found = await asOwner(context, id);
  return found.owner.path
    ? { context: found, name: found.owner.name, inputs: form.inputs(found) }
    : null;
});

export const enquiryForm = [
  page('GET', '/enquire/:id', {
    public: true,
    resolve: { school },
    handler: ({ school }) => view('school/_enquire', { school }),
  }),
  page('POST', '/enquire/:id', {
    public: true,
    resolve: { school },
    form: 'school/_enquire',
    async handler(context) {
      const values = form.read(context.school.context);
      await spendAttempt(
        context,
        { name: 'enquiry', attempts: 5, minutes: 60 },
        networkOf(context.request),
      );
      await Enquiries.create(context.school.context, values);
      return redirect(context.request.url, 'school.thanks');
    },
  }),
];
