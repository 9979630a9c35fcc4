import type { Fill } from '../../core/index.ts';
import { byId, page, type Route, redirect, route } from '../../core/index.ts';
import { findUser, User } from '../accounts/index.ts';
import { takeOff } from './changes.ts';
import { statusOf } from './factor.ts';
import { Status } from './schema.ts';

const member = byId(({ db }, id) => findUser(db, id));

export const adminFill: Fill = {
  slot: 'admin.user',
  template: 'two-factor/_admin',
  load: (context, given) => statusOf(context, User.pick({ id: true }).parse(given.member).id),
};

export const adminRoutes: Route[] = [
  route('GET', '/api/admin/users/:id/two-factor', {
    summary: "Whether a user's two-factor sign-in is on",
    resolve: { member },
    response: Status,
    handler: (context) => statusOf(context, context.member.id),
  }),

  route('DELETE', '/api/admin/users/:id/two-factor', {
    summary: "Switch another user's two-factor sign-in off, and end their sign-ins",
    errors: [409],
    recentSignIn: true,
    resolve: { member },
    handler: (context) => takeOff(context, context.member.id),
  }),

  page('POST', '/admin/users/:id/two-factor/delete', {
    recentSignIn: true,
    resolve: { member },
    async handler(context) {
      await takeOff(context, context.member.id);
      return redirect(`/admin/users/${context.member.id}`, 'two-factor.now_off');
    },
  }),
];
