import { z } from 'zod';
import { PageQuery, pageOf, type Route, route } from '../../core/index.ts';
import { acceptInvitation } from './accepting.ts';
import { ownedTeam } from './access.ts';
import { invitation, invite, listInvitations, withdraw } from './invitations.ts';
import { Invitation, InvitationToken, NewInvitation, Team } from './schema.ts';

export const invitationApi: Route[] = [
  route('GET', '/api/teams/:slug/invitations', {
    summary: "List a team's open invitations",
    errors: [403],
    resolve: { team: ownedTeam },
    query: PageQuery,
    response: pageOf(Invitation),
    handler: ({ db, team, query }) => listInvitations(db, team.id, query),
  }),

  route('POST', '/api/teams/:slug/invitations', {
    summary: 'Invite someone. The link is shown only this once',
    resolve: { team: ownedTeam },
    body: NewInvitation,
    response: Invitation.extend({ url: z.string() }),
    status: 201,
    handler(context) {
      return invite(context, context.team, context.body);
    },
  }),

  route('GET', '/api/teams/:slug/invitations/:id', {
    summary: 'Get an invitation',
    errors: [403],
    resolve: { invitation },
    response: Invitation,
    handler: ({ invitation }) => invitation,
  }),

  route('DELETE', '/api/teams/:slug/invitations/:id', {
    summary: 'Withdraw an invitation',
    resolve: { team: ownedTeam, invitation },
    handler: (context) => withdraw(context, context.team, context.invitation),
  }),

  route('POST', '/api/invitations/accept', {
    summary: 'Join the team that has invited your address',
    body: InvitationToken,
    response: Team,
    handler: (context) => acceptInvitation(context, context.body.token),
  }),
];
