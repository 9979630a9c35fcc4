import type { Model } from '../../../core/index.ts';
import {
  type Page,
  PageQuery,
  type PublicContext,
  page,
  pageOf,
  type Route,
  route,
  view,
} from '../../../core/index.ts';
import { hasText } from '../../../core/platform.ts';
import { hooksOf } from '../hooks.ts';
import { deviceName } from '../sign-in/devices.ts';
import { Activity, isFailure, listOwnActivity, type ShownActivity } from './activity.ts';

const WORDS = {
  password: 'accounts.password',
  code: 'accounts.activity.code',
  'wrong code': 'accounts.activity.wrong_code',
  'reset link': 'accounts.activity.reset_link',
  active: 'accounts.activity.active',
  locked: 'accounts.activity.locked',
  read: 'accounts.tokens.scopes.read',
  write: 'accounts.tokens.scopes.write',
};

/** A detail is stored in words for programs, as in `locked: admin, user`. */
function translated(context: PublicContext, detail: string): string {
  const lists = [WORDS, ...hooksOf(context).map(({ activityWords }) => activityWords ?? {})];
  const keys = new Map(lists.flatMap((words) => Object.entries(words)));
  const textOf = (word: string) => {
    const key = keys.get(word) ?? (/^[\w-]+$/.test(word) && `core.roles.${word}`);
    return key && hasText(key) ? context.t(key) : word;
  };
  return detail
    .split(/(: |, | \+ )/)
    .map(textOf)
    .join('');
}

/** For the template `account/_activity`. An entry of a feature that was removed has no text. */
export function activityModel(
  context: PublicContext,
  { items, nextCursor }: Page<ShownActivity>,
): Model {
  return {
    nextCursor,
    items: items.map((entry) => ({
      ...entry,
      key: hasText(entry.key) ? entry.key : null,
      detail: entry.detail && translated(context, entry.detail),
      isFailure: isFailure(entry.key),
      device: deviceName(entry.userAgent ?? ''),
    })),
  };
}

export const activityRoutes: Route[] = [
  route('GET', '/api/account/activity', {
    summary: 'Your sign-ins, failures and changes, newest first',
    query: PageQuery,
    response: pageOf(Activity),
    handler: ({ db, user, query }) => listOwnActivity(db, user.id, query),
  }),

  page('GET', '/account/activity', {
    query: PageQuery,
    async handler(context) {
      const entries = await listOwnActivity(context.db, context.user.id, context.query);
      return view('account/activity', activityModel(context, entries));
    },
  }),
];
