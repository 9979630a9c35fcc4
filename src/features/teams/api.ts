import { PageQuery, pageOf, type Route, route } from '../../core/index.ts';
import { ownedTeam, staffedTeam, team } from './access.ts';
import { changeRole, dismiss, listMembers, member } from './members.ts';
import { listTeams } from './repository.ts';
import { Member, NewTeam, RoleChange, Team, TeamChanges } from './schema.ts';
import { changeTeam, createTeam, deleteTeam } from './teams.ts';

export const teamApi: Route[] = [
  route('GET', '/api/teams', {
    summary: 'List your teams',
    query: PageQuery,
    response: pageOf(Team),
    handler: ({ db, user, query }) => listTeams(db, user.id, query),
  }),

  route('POST', '/api/teams', {
    summary: 'Make a team, with you as its owner',
    body: NewTeam,
    response: Team,
    status: 201,
    async handler(context) {
      const created = await createTeam(context, context.body);
      context.reply.header('location', `/api/teams/${created.slug}`);
      return created;
    },
  }),

  route('GET', '/api/teams/:slug', {
    summary: 'Get a team',
    resolve: { team },
    response: Team,
    handler: ({ team }) => team,
  }),

  route('PATCH', '/api/teams/:slug', {
    summary: 'Rename a team, or set its time zone',
    resolve: { team: ownedTeam },
    body: TeamChanges,
    response: Team,
    handler: (context) => changeTeam(context, context.team, context.body),
  }),

  route('DELETE', '/api/teams/:slug', {
    summary: 'Delete a team and all of its records',
    resolve: { team: ownedTeam },
    handler: (context) => deleteTeam(context, context.team),
  }),

  route('GET', '/api/teams/:slug/members', {
    summary: "List a team's members",
    errors: [403],
    resolve: { team: staffedTeam },
    query: PageQuery,
    response: pageOf(Member),
    handler: ({ db, team, query }) => listMembers(db, team.id, query),
  }),

  route('PATCH', '/api/teams/:slug/members/:id', {
    summary: "Change a member's role",
    resolve: { team: ownedTeam, member },
    body: RoleChange,
    response: Member,
    handler: (context) => changeRole(context, context.team, context.member.id, context.body.role),
  }),

  route('DELETE', '/api/teams/:slug/members/:id', {
    summary: 'Leave a team, or remove a member',
    resolve: { team, member },
    handler: (context) => dismiss(context, context.team, context.member.id),
  }),
];
