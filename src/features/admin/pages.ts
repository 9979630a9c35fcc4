import { z } from 'zod';
import type { ModelHandler } from '../../core/index.ts';
import {
  checkbox,
  page,
  type Resolver,
  type Route,
  redirect,
  repeatable,
  view,
} from '../../core/index.ts';
import { rolesOf } from '../../core/platform.ts';
import {
  addUser,
  changeRights,
  deleteUser,
  endSignIns,
  NewUser,
  RightsChanges,
  Roles,
} from '../accounts/index.ts';
import { listUsers, member, totals } from './repository.ts';
import { UserQuery } from './schema.ts';

export const adminModel: ModelHandler = {
  match: '/admin',
  async handler(model, { db, config }) {
    model.hasOutbox = config.DEMO && !config.SMTP_URL;
    model.totals = await totals(db);
    model.roles = rolesOf({ config });
  },
};

const signIns: Resolver<number> = async (context) => {
  const user = await member(context);
  return user && (await context.sessions.list(user.id)).length;
};

const userPage = { resolve: { member, signIns }, form: 'admin/users/_user' };

export const adminPages: Route[] = [
  page('GET', '/admin', { handler: () => redirect('/admin/users') }),

  page('GET', '/admin/users', {
    query: UserQuery,
    async handler({ db, request, query }) {
      const { features } = request.server;
      const counted = features.filter((feature) => feature.count);
      return view('admin/users/index', { ...(await listUsers(db, features, query)), counted });
    },
  }),

  page('POST', '/admin/users/new', {
    form: 'admin/users/new',
    body: (config) => NewUser(config).omit({ roles: true }).extend({ admin: checkbox }),
    async handler(context) {
      const { admin, ...input } = context.body;
      const { id } = await addUser(context, {
        ...input,
        roles: admin ? ['admin', 'user'] : ['user'],
      });
      return redirect(
        `/admin/users/${id}`,
        input.password ? 'admin.user_added' : 'admin.user_invited',
      );
    },
  }),

  page('GET', '/admin/users/:id', {
    resolve: userPage.resolve,
    handler: ({ member, signIns }) => view(userPage.form, { member, signIns }),
  }),

  page('POST', '/admin/users/:id/status', {
    ...userPage,
    body: (config) => RightsChanges(config).pick({ status: true }).required(),
    async handler(context) {
      const { id, status } = await changeRights(context, context.member.id, context.body);
      return redirect(
        `/admin/users/${id}`,
        status === 'locked' ? 'admin.now_locked' : 'admin.now_unlocked',
      );
    },
  }),

  page('POST', '/admin/users/:id/roles', {
    ...userPage,
    body: (config) => z.object({ roles: repeatable(Roles(config)) }),
    async handler(context) {
      const { id } = await changeRights(context, context.member.id, context.body);
      return redirect(`/admin/users/${id}`, 'admin.roles_saved');
    },
  }),

  page('POST', '/admin/users/:id/sessions/delete', {
    ...userPage,
    async handler(context) {
      await endSignIns(context, context.member.id);
      return redirect(`/admin/users/${context.member.id}`, 'admin.sign_ins_ended');
    },
  }),

  page('POST', '/admin/users/:id/delete', {
    ...userPage,
    async handler(context) {
      await deleteUser(context, context.member.id);
      return redirect('/admin/users', 'admin.user_deleted');
    },
  }),
];
