import { STAFF_ROLES } from '../../core/platform.ts';
import type { AccountHooks } from '../accounts/index.ts';
import { findOffer, pageFor, takeOffer } from './accepting.ts';
import { homeOf } from './access.ts';
import { addDemoTeam } from './demo.ts';
import { removeMember } from './membership.ts';
import { lockTeam } from './repository.ts';
import { roleLabel } from './roles.ts';

export const accountHooks: AccountHooks = {
  activityWords: Object.fromEntries(STAFF_ROLES.map((role) => [role, roleLabel(role)])),

  async findInvitation({ db }, token) {
    const offer = await findOffer(db, token);
    if (!offer) return null;
    return {
      email: offer.email,
      page: pageFor(token),
      destination: homeOf(offer),
      accept: async (scoped, user) => (await takeOffer(scoped, offer, user.id)) !== null,
    };
  },

  async afterTakeBack({ db }, senderId) {
    await db.prisma.teamInvitation.deleteMany({ where: { senderId } });
  },

  async beforeDelete(scoped, { id: userId }) {
    const { db } = scoped;
    // In one order for everyone, so that two deletions cannot wait for each other.
    const roles = await db.prisma.teamRole.findMany({
      where: { userId },
      orderBy: { teamId: 'asc' },
    });
    for (const { teamId } of roles) {
      await lockTeam(db, teamId);
      await removeMember(scoped, { teamId, userId });
    }
  },

  afterDemoUsers: addDemoTeam,
};
