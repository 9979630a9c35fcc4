import { z } from 'zod';
import {
  blankAsNull,
  editForm,
  invalidField,
  line,
  type Page,
  PageQuery,
  page,
  type Resolver,
  type Route,
  redirect,
  validate,
  view,
} from '../../core/index.ts';
import { STAFF_ROLES } from '../../core/platform.ts';
import { ownedTeam, staffedTeam, team } from './access.ts';
import { changeRole, dismiss, listMembers, member } from './members.ts';
import { listTeams } from './repository.ts';
import { type Member, NewTeam, RoleChange, type Team, TeamChanges } from './schema.ts';
import { changeTeam, createTeam, deleteTeam } from './teams.ts';

const teams: Resolver<Page<Team>> = ({ db, user, request }) =>
  listTeams(db, user.id, validate(PageQuery, request.query));

const members: Resolver<Page<Member>> = async (context) => {
  const found = await team(context);
  if (found && !STAFF_ROLES.includes(found.role)) return { items: [], nextCursor: null };
  return found && listMembers(context.db, found.id, validate(PageQuery, context.request.query));
};

export const teamPages: Route[] = [
  page('GET', '/teams', {
    resolve: { teams },
    handler: ({ teams }) => view('teams/index', { teams }),
  }),

  page('POST', '/teams', {
    form: 'teams/index',
    resolve: { teams },
    body: NewTeam,
    async handler(context) {
      const { slug } = await createTeam(context, context.body);
      return redirect(`/teams/${slug}/invitations`, 'teams.created');
    },
  }),

  page('GET', '/teams/:slug', {
    resolve: { team },
    handler: ({ team }) => view('teams/_team/overview', { team, form: editForm(team) }),
  }),

  page('POST', '/teams/:slug', {
    form: 'teams/_team/overview',
    resolve: { team: ownedTeam },
    body: TeamChanges.required({ name: true }).extend({
      timeZone: blankAsNull(TeamChanges.shape.timeZone),
    }),
    async handler(context) {
      const { slug } = await changeTeam(context, context.team, context.body);
      return redirect(`/teams/${slug}`, 'teams.saved');
    },
  }),

  page('GET', '/teams/:slug/delete', {
    resolve: { team: ownedTeam },
    handler: ({ team }) => view('teams/_team/delete', { team }),
  }),

  page('POST', '/teams/:slug/delete', {
    form: 'teams/_team/delete',
    resolve: { team: ownedTeam },
    body: z.object({ confirmation: line(200) }),
    async handler(context) {
      if (comparable(context.body.confirmation) !== comparable(context.team.name))
        throw invalidField('confirmation', 'teams.wrong_confirmation');
      await deleteTeam(context, context.team);
      return redirect('/teams', 'teams.deleted');
    },
  }),

  page('GET', '/teams/:slug/members', {
    resolve: { team: staffedTeam, members },
    handler: ({ team, members }) => view('teams/_team/members', { team, members }),
  }),

  page('POST', '/teams/:slug/members/:id', {
    form: 'teams/_team/members',
    resolve: { team: ownedTeam, members, member },
    body: RoleChange,
    async handler(context) {
      await changeRole(context, context.team, context.member.id, context.body.role);
      return redirect(`/teams/${context.team.slug}/members`, 'teams.role_changed');
    },
  }),

  page('POST', '/teams/:slug/members/:id/delete', {
    form: 'teams/_team/members',
    resolve: { team, members, member },
    async handler(context) {
      await dismiss(context, context.team, context.member.id);
      return context.member.id === context.user.id
        ? redirect('/teams', 'teams.left')
        : redirect(`/teams/${context.team.slug}/members`, 'teams.removed');
    },
  }),
];

/** A page shows several spaces as one, and keyboards compose accents in different ways. */
function comparable(name: string): string {
  return name.normalize().replace(/\s+/g, ' ').toLowerCase();
}
