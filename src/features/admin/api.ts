import { pageOf, type Route, route } from '../../core/index.ts';
import {
  addUser,
  changeRights,
  deleteUser,
  endSignIns,
  NewUser,
  RightsChanges,
  User,
} from '../accounts/index.ts';
import { listUsers, member } from './repository.ts';
import { CountedUser, UserQuery } from './schema.ts';

export const adminApi: Route[] = [
  route('GET', '/api/admin/users', {
    summary: 'List and search users, with their counts',
    query: UserQuery,
    response: pageOf(CountedUser),
    handler: ({ db, request, query }) => listUsers(db, request.server.features, query),
  }),

  route('POST', '/api/admin/users', {
    summary: 'Make a user. Without a password, they are mailed a link to set one',
    body: NewUser,
    response: User,
    status: 201,
    handler: (context) => addUser(context, context.body),
  }),

  route('GET', '/api/admin/users/:id', {
    summary: 'Get a user',
    resolve: { member },
    response: User,
    handler: ({ member }) => member,
  }),

  route('PATCH', '/api/admin/users/:id', {
    summary: 'Lock or unlock a user, or change their roles',
    resolve: { member },
    body: RightsChanges,
    response: User,
    handler: (context) => changeRights(context, context.member.id, context.body),
  }),

  route('DELETE', '/api/admin/users/:id/sessions', {
    summary: "End a user's sessions, API tokens and sent invitations",
    resolve: { member },
    handler: (context) => endSignIns(context, context.member.id),
  }),

  route('DELETE', '/api/admin/users/:id', {
    summary: 'Delete a user and all that they own',
    resolve: { member },
    handler: (context) => deleteUser(context, context.member.id),
  }),
];
