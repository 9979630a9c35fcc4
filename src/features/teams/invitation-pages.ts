import { z } from 'zod';
import {
  checkbox,
  type Page,
  PageQuery,
  page,
  type Resolver,
  type Route,
  redirect,
  validate,
  view,
} from '../../core/index.ts';
import { findUser, registrationOf } from '../accounts/index.ts';
import { acceptInvitation, findOffer, isFor, pageFor } from './accepting.ts';
import { homeOf, ownedTeam } from './access.ts';
import { invitation, invite, listInvitations, withdraw } from './invitations.ts';
import { type Invitation, InvitationToken, NewInvitation } from './schema.ts';

const INVITATIONS = 'teams/_team/invitations';
const BLANK_FORM = { values: { role: 'editor', mail: true } };

const invitations: Resolver<Page<Invitation>> = async (context) => {
  const team = await ownedTeam(context);
  return team && listInvitations(context.db, team.id, validate(PageQuery, context.request.query));
};

const canMail: Resolver<boolean> = ({ mailer }) => mailer.available;

export const invitationPages: Route[] = [
  page('GET', '/teams/:slug/invitations', {
    resolve: { team: ownedTeam, invitations, canMail },
    handler: ({ team, invitations, canMail }) =>
      view(INVITATIONS, { team, invitations, canMail, form: BLANK_FORM }),
  }),

  page('POST', '/teams/:slug/invitations', {
    form: INVITATIONS,
    resolve: { team: ownedTeam, invitations, canMail },
    body: (config) => NewInvitation(config).extend({ mail: checkbox }),
    async handler(context) {
      const { team, body, canMail } = context;
      const created = { ...(await invite(context, team, body)), mailed: canMail && body.mail };
      return view(INVITATIONS, {
        team,
        invitations: await invitations(context),
        canMail,
        created,
        form: { values: { ...body, email: '' } },
      });
    },
  }),

  page('POST', '/teams/:slug/invitations/:id/delete', {
    resolve: { team: ownedTeam, invitation },
    async handler(context) {
      await withdraw(context, context.team, context.invitation);
      return redirect(`/teams/${context.team.slug}/invitations`, 'teams.withdrawn');
    },
  }),

  // Opening the link only shows it: mail scanners open links too, and must not use it up.
  page('GET', '/invitations/accept', {
    public: true,
    query: z.object({ token: InvitationToken.shape.token.catch('') }),
    async handler(context) {
      const { db, user } = context;
      const { token } = context.query;
      const offer = await findOffer(db, token);
      const account = user && (await findUser(db, user.id));
      return view('teams/_accept', {
        offer,
        account,
        token,
        isInvited: offer && account && isFor(offer, account),
        mayRegister: ['open', 'invite'].includes(registrationOf(context)),
        here: pageFor(token),
      });
    },
  }),

  page('POST', '/invitations/accept', {
    body: InvitationToken,
    handler: async (context) =>
      redirect(homeOf(await acceptInvitation(context, context.body.token)), 'teams.joined'),
  }),
];
