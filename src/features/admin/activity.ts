import { z } from 'zod';
import { PageQuery, page, pageOf, type Route, route, view } from '../../core/index.ts';
import { Activity, activityModel, findUser, listAllActivity } from '../accounts/index.ts';

const ActivityQuery = PageQuery.extend({ userId: z.guid().optional() });

export const activityRoutes: Route[] = [
  route('GET', '/api/admin/activity', {
    summary: "Everyone's sign-ins, failures and changes, newest first",
    query: ActivityQuery,
    response: pageOf(Activity),
    handler: ({ db, query }) => listAllActivity(db, query),
  }),

  page('GET', '/admin/activity', {
    query: ActivityQuery,
    async handler(context) {
      const { db, query } = context;
      return view('admin/activity', {
        ...activityModel(context, await listAllActivity(db, query)),
        member: query.userId && (await findUser(db, query.userId)),
      });
    },
  }),
];
