import { z } from 'zod';
import { type Resolver, type Route, route } from '../../../core/index.ts';
import { Confirmation, Device, PasswordChange, ProfileChanges, User } from '../schema.ts';
import { endDevice, listDevices, session } from '../sign-in/devices.ts';
import { findUserWithExecutor } from '../users/repository.ts';
import { endSignIns } from '../users/rights.ts';
import { account, changePassword, changeProfile, deleteAccount } from './account.ts';
import { downloadMyData } from './my-data.ts';

/** Makes a route that is only there to be read a 404 outside the demo. */
const sampleOnly: Resolver<true> = ({ config }) => config.DEMO || null;

export const accountApi: Route[] = [
  route('GET', '/api/secure/user/info', {
    summary: 'The signed-in user, read through Prisma',
    resolve: { account },
    response: User,
    handler: ({ account }) => account,
  }),

  route('GET', '/api/secure/user/info-with-executor', {
    summary: 'The signed-in user, read through the query executor',
    resolve: { sampleOnly, account: ({ db, user }) => findUserWithExecutor(db, user.id) },
    response: User,
    handler: ({ account }) => account,
  }),

  route('GET', '/api/secure/test/admin-role', {
    summary: 'Answers only to an administrator',
    roles: ['admin'],
    resolve: { sampleOnly },
    response: z.object({ admin: z.boolean() }),
    handler: ({ request }) => ({ admin: request.hasRole('admin') }),
  }),

  route('PATCH', '/api/account', {
    summary: 'Change the name, username, language or time zone',
    body: ProfileChanges,
    response: User,
    handler: (context) => changeProfile(context, context.body),
  }),

  route('PUT', '/api/account/password', {
    summary: 'Change the password and end every other session, API token and sent invitation',
    body: PasswordChange,
    handler: (context) => changePassword(context, context.body),
  }),

  route('DELETE', '/api/account', {
    summary: 'Delete the account and all that it owns',
    body: Confirmation,
    handler: (context) => deleteAccount(context, context.body.password),
  }),

  route('GET', '/api/account/export', {
    summary: 'Download everything that the account owns',
    downloads: ['json'],
    resolve: { account },
    recentSignIn: true,
    handler: (context) => downloadMyData(context, context.account),
  }),

  route('GET', '/api/sessions', {
    summary: 'List the signed-in devices',
    response: z.object({ items: z.array(Device) }),
    handler: async (context) => ({ items: await listDevices(context) }),
  }),

  route('DELETE', '/api/sessions/:id', {
    summary: 'End one sign-in',
    resolve: { session },
    recentSignIn: true,
    handler: (context) => endDevice(context, context.session),
  }),

  route('DELETE', '/api/sessions', {
    summary: 'End every session, this one included, and every API token and sent invitation',
    recentSignIn: true,
    handler: (context) => endSignIns(context, context.user.id),
  }),
];
