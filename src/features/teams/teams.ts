import type { Context, Services } from '../../core/index.ts';
import {
  alreadyTaken,
  invalidField,
  type Limit,
  notFound,
  requireCurrent,
  spendAttempt,
} from '../../core/index.ts';
import { SESSIONS } from '../../core/platform.ts';
import { logActivity, withLockedUser } from '../accounts/index.ts';
import { asOwner } from './access.ts';
import { addMember } from './membership.ts';
import { findTeam, insertTeam } from './repository.ts';
import type { NewTeam, Team, TeamChanges } from './schema.ts';
import { inventSlug } from './slug.ts';

const MAX_OWNED = 100;
const TAKEN_SLUGS: Limit = { name: 'taken-slug', attempts: 10, minutes: 60 };

export async function createTeam(context: Context, input: NewTeam): Promise<Team> {
  // Only a refused slug stays counted, so that nobody can try out a list of names.
  const refund = input.slug ? await spendAttempt(context, TAKEN_SLUGS, context.user.id) : null;
  const team = await withLockedUser(context, context.user.id, async (scoped, { id: userId }) => {
    if ((await scoped.db.prisma.teamRole.count({ where: { userId, role: 'owner' } })) >= MAX_OWNED)
      throw invalidField(null, 'teams.too_many_teams', { limit: MAX_OWNED });
    return foundTeam(scoped, userId, input);
  });
  await refund?.();
  return team;
}

/** In a transaction: a new team, with the user as its owner. */
export async function foundTeam(scoped: Services, userId: string, input: NewTeam): Promise<Team> {
  const { db } = scoped;
  const teamId = await insertTeam(db, input.name, input.slug ?? inventSlug(input.name));
  if (!teamId && input.slug) throw alreadyTaken('slug', 'teams.slug_taken');
  if (!teamId) return foundTeam(scoped, userId, input);
  await addMember(scoped, { teamId, userId }, 'owner');
  const team = await findTeam(db, userId, teamId);
  if (!team) throw notFound();
  return team;
}

export function changeTeam(context: Context, team: Team, changes: TeamChanges): Promise<Team> {
  return asOwner(context, team, async ({ db, request }, current) => {
    requireCurrent(request, current);
    await db.prisma.team.updateMany({ where: { id: team.id }, data: changes });
    return { ...current, ...changes };
  });
}

/** All that the team owns goes with it, by `on delete cascade`. */
export function deleteTeam(context: Context, team: Team): Promise<void> {
  return asOwner(context, team, async (scoped, current) => {
    const { db, request } = scoped;
    requireCurrent(request, current);
    for (const { userId } of await db.prisma.teamRole.findMany({ where: { teamId: team.id } }))
      await logActivity(scoped, 'teams.activity.team_deleted', userId, {
        detail: `/t/${team.slug}`,
      });
    await db.query.execute('delete from owners where id = :id', { id: team.id }, { slow: true });
    // Each member's stream listens to the team too, and checks its access on this.
    db.announce({ ownerId: team.id, collection: SESSIONS, action: 'deleted' });
  });
}
