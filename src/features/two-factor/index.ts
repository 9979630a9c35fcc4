import type { Feature } from '../../core/index.ts';
import { adminFill, adminRoutes } from './admin.ts';
import { twoFactorApi } from './api.ts';
import { codePage } from './code-page.ts';
import { settleDemoSecrets } from './demo-key.ts';
import { TwoFactorSettings } from './encryption.ts';
import { dropSetup } from './enrolment.ts';
import { exportFactor, secondFactor, warnOfLostKey } from './factor.ts';
import { twoFactorPages } from './pages.ts';

export const twoFactor: Feature = {
  name: 'two-factor',
  routes: [...twoFactorApi, ...twoFactorPages, ...codePage, ...adminRoutes],
  settings: TwoFactorSettings,
  accountHooks: { secondFactor, afterRevoke: dropSetup },
  fills: [{ slot: 'account.tabs', template: 'two-factor/_account/tab' }, adminFill],
  exportData: exportFactor,
  start: settleDemoSecrets,
  startNote: warnOfLostKey,
};
