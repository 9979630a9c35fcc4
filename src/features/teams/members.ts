import type { Context, Database, Page, PageQuery, Resolver } from '../../core/index.ts';
import { byId, notFound, requireCurrent } from '../../core/index.ts';
import { asMember, asOwner, staffedTeam, team } from './access.ts';
import { logInTeam } from './activity.ts';
import { removeMember, setRole } from './membership.ts';
import { Member, type Team } from './schema.ts';

const MEMBERS = `select id, name collate "und-x-icu" as name, username, role
  from team_roles join users on id = user_id where team_id = :teamId`;

export const member: Resolver<Member> = byId(async (context, id) => {
  const found = await (id === context.user.id ? team : staffedTeam)(context);
  return found && findMember(context.db, found.id, id);
});

export function listMembers(db: Database, teamId: string, query: PageQuery): Promise<Page<Member>> {
  return db.query.page(Member, MEMBERS, { teamId }, { ...query, orderBy: ['name', 'id'] });
}

export function changeRole(
  context: Context,
  team: Team,
  userId: string,
  role: string,
): Promise<Member> {
  return asOwner(context, team, async (scoped) => {
    const before = await requireMember(scoped, team.id, userId);
    await setRole(scoped, { teamId: team.id, userId }, role);
    await logForActor(scoped, 'teams.activity.gave_role', team, { ...before, role });
    return { ...before, role };
  });
}

/** Anyone may remove themselves, and an owner anyone. */
export function dismiss(context: Context, team: Team, userId: string): Promise<void> {
  const underLock = userId === context.user.id ? asMember : asOwner;
  return underLock(context, team, async (scoped) => {
    const removed = await requireMember(scoped, team.id, userId);
    await removeMember(scoped, { teamId: team.id, userId });
    await logForActor(scoped, 'teams.activity.removed_member', team, removed);
  });
}

/** The member has an entry of their own. This one shows the holder of the acting account what was done with it. */
async function logForActor(scoped: Context, key: string, team: Team, member: Member) {
  if (member.id === scoped.user.id) return;
  const actor = { teamId: team.id, userId: scoped.user.id };
  await logInTeam(scoped, key, actor, member.role, `@${member.username}`);
}

function findMember(db: Database, teamId: string, id: string): Promise<Member | null> {
  return db.query.single(Member, `${MEMBERS} and id = :id`, { teamId, id });
}

async function requireMember(
  { db, request }: Context,
  teamId: string,
  id: string,
): Promise<Member> {
  const found = await findMember(db, teamId, id);
  if (!found) throw notFound();
  requireCurrent(request, found);
  return found;
}
