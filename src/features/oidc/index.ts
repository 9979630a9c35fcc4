import type { Feature, Model, PublicContext } from '../../core/index.ts';
import { Next } from '../accounts/index.ts';
import { cleanUp } from './flows.ts';
import { oidcPages } from './pages.ts';
import { isLinked, listIdentities } from './repository.ts';
import { defaultRegistration, OidcSettings, providerOf } from './settings.ts';

async function button(context: PublicContext, given: Model): Promise<Model | null> {
  const { db, user, request } = context;
  const provider = providerOf(context);
  if (!provider || (user && !(await isLinked(db, user.id, provider.issuer)))) return null;
  const { next } = Next.parse(given.next ? given : request.query);
  return { name: provider.name, next: next === '/' ? null : next };
}

export const oidc: Feature = {
  name: 'oidc',
  routes: oidcPages,
  jobs: [cleanUp],
  settings: OidcSettings,
  fills: [
    { slot: 'login.buttons', template: 'oidc/_button', public: true, load: button },
    { slot: 'register.buttons', template: 'oidc/_button', public: true, load: button },
    {
      slot: 'account.tabs',
      template: 'oidc/_account/tab',
      load: (context) => providerOf(context) && {},
    },
  ],
  accountHooks: {
    activityWords: { oidc: 'oidc.title' },
    wayIn: {
      async count(services, userId) {
        const issuer = providerOf(services)?.issuer;
        return issuer && (await isLinked(services.db, userId, issuer)) ? 1 : 0;
      },
      list: async (db, userId) =>
        (await db.prisma.oidcIdentity.findMany({ where: { userId } })).map(
          ({ email, createdAt }) => ({ label: 'oidc.title', name: email, createdAt }),
        ),
      async forget(db, userId, until) {
        await db.prisma.oidcIdentity.deleteMany({ where: { userId, createdAt: { lte: until } } });
      },
    },
    defaultRegistration,
  },
  async *exportData({ db }, userId) {
    yield* await listIdentities(db, userId);
  },
};
