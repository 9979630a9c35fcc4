import type { Database, Services } from '../../core/index.ts';
import { Problem } from '../../core/index.ts';
import { SESSIONS } from '../../core/platform.ts';
import { logInTeam, type Membership } from './activity.ts';
import { dropInvitationsTo } from './repository.ts';

// Every change of a membership is one of these three, and is made under the team's lock.

/** Someone who belongs already gets the role, unless they are the last owner. */
export async function addMember(scoped: Services, who: Membership, role: string): Promise<void> {
  const added = await scoped.db.query.execute(
    `with added as (
       insert into owner_members (owner_id, user_id) values (:teamId, :userId)
       on conflict do nothing returning owner_id, user_id
     ) insert into team_roles (team_id, user_id, role) select owner_id, user_id, :role from added`,
    { ...who, role },
  );
  if (added) await logInTeam(scoped, 'teams.activity.member_added', who, role);
  else if (!(await isLastOwner(scoped.db, who))) await setRole(scoped, who, role);
}

export async function setRole(scoped: Services, who: Membership, role: string): Promise<void> {
  const { db } = scoped;
  if (role !== 'owner') await giveUpOwnership(db, who);
  await dropOwnInvitations(db, who);
  await db.prisma.teamRole.updateMany({ where: who, data: { role } });
  await logInTeam(scoped, 'teams.activity.role_changed', who, role);
  recheckStreams(db, who);
}

export async function removeMember(scoped: Services, who: Membership): Promise<void> {
  const { db } = scoped;
  await giveUpOwnership(db, who);
  await dropOwnInvitations(db, who);
  // Slow, as each record that refers to the member is changed too.
  await db.query.execute(
    'delete from owner_members where owner_id = :teamId and user_id = :userId',
    { ...who },
    { slow: true },
  );
  await logInTeam(scoped, 'teams.activity.member_removed', who);
  recheckStreams(db, who);
}

/** An invitation that a member had kept back would undo their removal, or a change of their role. */
async function dropOwnInvitations(db: Database, { teamId, userId }: Membership): Promise<void> {
  const { email } = await db.prisma.user.findUniqueOrThrow({ where: { id: userId } });
  await dropInvitationsTo(db, teamId, email);
}

async function isLastOwner(db: Database, { teamId, userId }: Membership): Promise<boolean> {
  const owners = await db.prisma.teamRole.findMany({ where: { teamId, role: 'owner' }, take: 2 });
  return owners.length === 1 && owners[0]?.userId === userId;
}

async function giveUpOwnership(db: Database, { teamId, userId }: Membership): Promise<void> {
  if (await isLastOwner(db, { teamId, userId })) throw new Problem(409, 'teams.last_owner');
  await db.prisma.teamInvitation.deleteMany({ where: { teamId, senderId: userId } });
}

function recheckStreams(db: Database, { userId }: Membership): void {
  db.announce({ ownerId: userId, collection: SESSIONS, action: 'updated' });
}
