import { dayIn, type Feature } from '../../core/index.ts';
import { asSystem } from '../../resources/index.ts';
import { FollowUps } from './resource.ts';

export const followUps: Feature = FollowUps.feature({
  navigation: { path: '/follow-ups', label: 'follow-ups.title' },
  async seed(services, { id: ownerId }) {
    const contact = await services.db.prisma.contact.findFirst({ where: { ownerId } });
    const values = { dueOn: dayIn('UTC'), note: 'Ask how the move went' };
    if (contact)
      await FollowUps.create(asSystem(services, ownerId), { contactId: contact.id, ...values });
  },
});
