import type { Context, Resolver } from '../../core/index.ts';
import { notFound, Problem } from '../../core/index.ts';
import type { OwnerPrefix } from '../../core/platform.ts';
import { checkAccessIfStale, STAFF_ROLES } from '../../core/platform.ts';
import { withLockedUser } from '../accounts/index.ts';
import { findAsOwner } from './owner-lookup.ts';
import { findBySlug, findTeam, listTeams, lockTeam } from './repository.ts';
import type { Team } from './schema.ts';

export const teamPrefix: OwnerPrefix = {
  path: '/t',
  managedAt: '/teams',
  find: ({ db }, user, slug) => findAsOwner(db, user.id, slug),
  async byId({ db }, id) {
    const found = await db.prisma.team.findUnique({ where: { id } });
    return found && { ...found, key: found.slug };
  },
  keysOf: async ({ db }, userId) =>
    (await listTeams(db, userId, { limit: 2 })).items.map(({ slug }) => slug),
};

/** The home page of a team's records. */
export const homeOf = ({ slug }: { slug: string }): string => `${teamPrefix.path}/${slug}`;

/** Resolves `:slug` for a member. It comes before any other resolver, and before validation. */
export const team: Resolver<Team> = ({ db, user, params }) =>
  findBySlug(db, user.id, params.slug ?? '');

/** The same, but 403 for a member who is no owner. */
export const ownedTeam: Resolver<Team> = async (context) => {
  const found = await team(context);
  if (found) requireOwner(found);
  return found;
};

/** The same, but 403 for an outsider, who sees nothing of the other members. */
export const staffedTeam: Resolver<Team> = async (context) => {
  const found = await team(context);
  if (found && !STAFF_ROLES.includes(found.role)) throw new Problem(403, 'core.forbidden');
  return found;
};

type Change<T> = (scoped: Context, team: Team) => Promise<T>;

/** Makes a change under the team's lock, with the team as the caller has it by then. */
export function asMember<T>(context: Context, { id }: Team, change: Change<T>): Promise<T> {
  return withLockedUser(context, context.user.id, async (scoped) => {
    await lockTeam(scoped.db, id);
    await checkAccessIfStale(scoped.request, scoped);
    const current = await findTeam(scoped.db, scoped.user.id, id);
    if (!current) throw notFound();
    return change(scoped, current);
  });
}

/** The same for owners. A change comes wholly before their demotion, or is refused. */
export function asOwner<T>(context: Context, team: Team, change: Change<T>): Promise<T> {
  return asMember(context, team, (scoped, current) => {
    requireOwner(current);
    return change(scoped, current);
  });
}

function requireOwner({ role }: Team): void {
  if (role !== 'owner') throw new Problem(403, 'teams.owners_only');
}
