import { field, resource } from '../../resources/index.ts';

export const FollowUps = resource('follow-ups', {
  fields: {
    contactId: field.parent('contacts'),
    dueOn: field.date(),
    note: field.string(),
    done: field.boolean(),
  },
  sorts: ['dueOn'],
  actions: { finish: { when: { done: false }, set: { done: true } } },
  panels: { due: { where: (today) => ({ done: false, dueOnTo: today }) } },
});
