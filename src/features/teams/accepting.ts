import { z } from 'zod';
import type { Context, Database, Services } from '../../core/index.ts';
import { invalidField } from '../../core/index.ts';
import { canonicalEmail } from '../../core/platform.ts';
import { hashOfSecret, type User, withLockedUser } from '../accounts/index.ts';
import { logInTeam } from './activity.ts';
import { addMember } from './membership.ts';
import { findTeam, lockTeam } from './repository.ts';
import { Invitation, type Team } from './schema.ts';

/** What a token tells its holder. */
export const Offer = Invitation.extend({
  teamId: z.string(),
  teamName: z.string(),
  slug: z.string(),
  senderId: z.string(),
  senderName: z.string(),
});
export type Offer = z.output<typeof Offer>;

export const OFFERS = `select invitation.*, teams.name as team_name, slug, users.name as sender_name
  from team_invitations as invitation
  join teams on teams.id = team_id join users on users.id = sender_id
  where expires_at > now()`;

export const pageFor = (token: string): string => `/invitations/accept?token=${token}`;

export function findOffer(db: Database, token: string): Promise<Offer | null> {
  return db.query.single(Offer, `${OFFERS} and :hash in (shown_hash, mailed_hash)`, {
    hash: hashOfSecret(token),
  });
}

export const isFor = (invited: { email: string }, user: Pick<User, 'email'>): boolean =>
  canonicalEmail(invited.email) === canonicalEmail(user.email);

/** In a transaction: uses the invitation up. Null if it has died since it was found. */
export async function takeOffer(
  scoped: Services,
  offer: Offer,
  userId: string,
): Promise<Team | null> {
  const { db } = scoped;
  const { id, teamId, role } = offer;
  await lockTeam(db, teamId);
  const sql = 'delete from team_invitations where id = :id and expires_at > clock_timestamp()';
  if (!(await db.query.execute(sql, { id }))) return null;
  await addMember(scoped, { teamId, userId }, role);
  const sender = { teamId, userId: offer.senderId };
  await logInTeam(scoped, 'teams.activity.invitation_accepted', sender, role, offer.email);
  return findTeam(db, userId, teamId);
}

export function acceptInvitation(context: Context, token: string): Promise<Team> {
  return withLockedUser(context, context.user.id, async (scoped, user) => {
    const offer = await findOffer(scoped.db, token);
    if (offer && !isFor(offer, user))
      throw invalidField('token', 'accounts.not_the_invited_address');
    const team = offer && (await takeOffer(scoped, offer, user.id));
    if (!team) throw invalidField('token', 'accounts.dead_invitation');
    return team;
  });
}
