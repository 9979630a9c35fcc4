import type { Feature } from '../../core/index.ts';
import { passkeyApi } from './api.ts';
import { ceremonies } from './ceremonies.ts';
import { loginFill, passkeyPages } from './pages.ts';
import { exportPasskeys, wayIn } from './repository.ts';
import { findSite } from './site.ts';

export const passkeys: Feature = {
  name: 'passkeys',
  routes: [...passkeyApi, ...passkeyPages, ...ceremonies],
  accountHooks: { wayIn, activityWords: { passkey: 'passkeys.passkey' } },
  fills: [{ slot: 'account.tabs', template: 'passkeys/_account/tab' }, loginFill],
  exportData: exportPasskeys,
  startNote: async ({ config }) =>
    config.DEMO || findSite(config) ? '' : 'Passkeys need https and a host name in PUBLIC_URL.',
};
