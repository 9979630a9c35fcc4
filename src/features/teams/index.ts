import type { Feature, Fill, Route } from '../../core/index.ts';
import { ANY_ROLE } from '../../core/platform.ts';
import { teamPrefix } from './access.ts';
import { accountHooks } from './account-hooks.ts';
import { teamApi } from './api.ts';
import { invitationApi } from './invitation-api.ts';
import { invitationPages } from './invitation-pages.ts';
import { pruneInvitations } from './invitations.ts';
import { invitationMail } from './mail.ts';
import { listMembers } from './members.ts';
import { teamPages } from './pages.ts';
import { allTeams, findTeam } from './repository.ts';
import { roleLabel, rolesModel } from './roles.ts';

/** An API token that has leaked must not let anyone in, who would stay when it is revoked. */
function changedBySignInOnly(route: Route): Route {
  return { ...route, signInOnly: route.method !== 'GET' };
}

const membersPanel: Fill = {
  slot: 'home',
  template: 'teams/_panel',
  async load({ db, user, owner }) {
    const team = owner.path ? await findTeam(db, user.id, owner.id) : null;
    return team && { team, members: await listMembers(db, team.id, { limit: 6 }) };
  },
};

/** An owner's invitations end with their ownership, which a page says before it offers that. */
const invitationsAtStake: Fill = {
  slot: 'teams:ownership',
  template: 'teams/_at-stake',
  async load({ db, owner }, { userId }) {
    const where = { teamId: owner.id, senderId: String(userId), expiresAt: { gt: new Date() } };
    const count = await db.prisma.teamInvitation.count({ where });
    return count > 0 ? { count } : null;
  },
};

export const teams: Feature = {
  name: 'teams',
  ownerPrefix: teamPrefix,
  routes: [...teamApi, ...teamPages, ...invitationApi, ...invitationPages].map(changedBySignInOnly),
  fills: [
    { slot: 'session', template: 'teams/_switcher', ownerRoles: ANY_ROLE },
    membersPanel,
    invitationsAtStake,
  ],
  models: [rolesModel],
  helpers: { roleLabel },
  jobs: [invitationMail, pruneInvitations],
  accountHooks,
  exportData: ({ db }, userId) => allTeams(db, userId),
};
