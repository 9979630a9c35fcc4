import { z } from 'zod';
import { type Context, Problem, page, type Route, redirect, view } from '../../core/index.ts';
import { Next } from '../accounts/index.ts';
import { orFailurePage } from './failure-page.ts';
import { spendStep, takeFlow } from './flows.ts';
import { link, linkGoalOf, unlink } from './linking.ts';
import { begin, CALLBACK } from './protocol.ts';
import { type Identity, listIdentities } from './repository.ts';
import { providerOf as provider } from './settings.ts';
import { goalOf, refuse, signInPerson } from './sign-in.ts';

// These wait for the provider, which must not hold up the caller's other pages. `spendStep` limits them.
const STEP = { resolve: { provider } } as const;

/** The user's identities, among them those of an issuer that is no longer set up. */
async function links(context: Context): Promise<object | null> {
  const current = provider(context);
  if (!current) return null;
  const all = await listIdentities(context.db, context.user.id);
  const items = all.map((each) => ({ ...each, isInUse: each.issuer === current.issuer }));
  return { name: current.name, items, isLinked: items.some(({ isInUse }) => isInUse) };
}

async function identity({ db, user, params }: Context): Promise<Identity | null> {
  return (await listIdentities(db, user.id)).find(({ id }) => id === params.id) ?? null;
}

export const oidcPages: Route[] = [
  page('GET', '/auth/oidc', {
    ...STEP,
    public: true,
    query: Next,
    async handler(context) {
      const goal = await goalOf(context, context.query.next);
      return orFailurePage(context, goal, async () => redirect(await begin(context, goal)));
    },
  }),

  page('GET', CALLBACK, {
    ...STEP,
    public: true,
    query: z.object({ state: z.string().catch('') }),
    async handler(context) {
      await spendStep(context);
      const flow = await takeFlow(context, context.query.state);
      return orFailurePage(context, flow?.goal, () => {
        if (!flow) return refuse(context, new Problem(400, 'oidc.dead_flow'));
        const { goal } = flow;
        return goal.kind === 'link' ? link(context, flow, goal) : signInPerson(context, flow, goal);
      });
    },
  }),

  page('GET', '/account/oidc', {
    resolve: { links },
    handler: ({ links }) => view('oidc/_account/index', { links }),
  }),

  page('POST', '/account/oidc', {
    ...STEP,
    recentSignIn: true,
    handler(context) {
      const goal = linkGoalOf(context);
      return orFailurePage(context, goal, async () => {
        const url = await begin(context, goal);
        // The CSP's `form-action` forbids a form's redirect to another site, but not a page's refresh.
        context.reply.header('refresh', `0; url=${url}`);
        return view('oidc/_leaving', { name: context.provider.name, url });
      });
    },
  }),

  page('POST', '/account/oidc/:id/delete', {
    recentSignIn: true,
    form: 'oidc/_account/index',
    resolve: { links, identity },
    async handler(context) {
      await unlink(context, context.identity.id);
      return redirect('/account/oidc', 'oidc.unlinked');
    },
  }),
];
