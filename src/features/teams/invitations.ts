import type { Context, Database, Page, PageQuery, Resolver } from '../../core/index.ts';
import { byId, job, languageOf, timeZoneOf, toDto, urlTo } from '../../core/index.ts';
import { hashOfSecret, newSecret } from '../accounts/index.ts';
import { pageFor } from './accepting.ts';
import { asOwner, ownedTeam } from './access.ts';
import { logInTeam } from './activity.ts';
import { invitationMail, spendInvitationMail } from './mail.ts';
import { dropInvitationsTo } from './repository.ts';
import { Invitation, type NewInvitation, type Team } from './schema.ts';

const LIFETIME_MS = 7 * 24 * 60 * 60_000;
const OPEN = 'select * from team_invitations where team_id = :teamId and expires_at > now()';

export const invitation: Resolver<Invitation> = byId(async (context, id) => {
  const team = await ownedTeam(context);
  if (!team) return null;
  return context.db.query.single(Invitation, `${OPEN} and id = :id`, { teamId: team.id, id });
});

export function listInvitations(
  db: Database,
  teamId: string,
  query: PageQuery,
): Promise<Page<Invitation>> {
  return db.query.page(Invitation, OPEN, { teamId }, { ...query, orderBy: ['email'] });
}

/** Replaces an earlier invitation to that address. This is the only time that `url` is known. */
export async function invite(
  context: Context,
  team: Team,
  { email, role, mail }: NewInvitation,
): Promise<Invitation & { url: string }> {
  const isMailed = mail && context.mailer.available;
  if (isMailed) await spendInvitationMail(context, email);
  const token = newSecret();
  return asOwner(context, team, async (scoped) => {
    const { db, user, request } = scoped;
    await dropInvitationsTo(db, team.id, email);
    const created = await db.prisma.teamInvitation.create({
      data: {
        teamId: team.id,
        senderId: user.id,
        email,
        role,
        shownHash: hashOfSecret(token),
        expiresAt: new Date(Date.now() + LIFETIME_MS),
      },
    });
    const sender = { teamId: team.id, userId: user.id };
    await logInTeam(scoped, 'teams.activity.invitation_sent', sender, role, email);
    if (isMailed)
      await db.enqueue(invitationMail, {
        id: created.id,
        language: languageOf(request),
        timeZone: team.timeZone ?? timeZoneOf(request),
      });
    return { ...toDto(Invitation, created), url: urlTo(request, pageFor(token)) };
  });
}

export function withdraw(
  context: Context,
  team: Team,
  { id, role, email }: Invitation,
): Promise<void> {
  return asOwner(context, team, async (scoped) => {
    const { count } = await scoped.db.prisma.teamInvitation.deleteMany({ where: { id } });
    const owner = { teamId: team.id, userId: scoped.user.id };
    if (count) await logInTeam(scoped, 'teams.activity.invitation_withdrawn', owner, role, email);
  });
}

export const pruneInvitations = job('teams/clean-up', {
  cron: '29 3 * * *',
  handler: ({ db }) => db.query.execute('delete from team_invitations where expires_at < now()'),
});
