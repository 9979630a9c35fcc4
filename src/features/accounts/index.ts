import type { Feature } from '../../core/feature.ts';
import { accountApi } from './account-api.ts';
import { accountModel, accountPages, signInMethodsModel } from './account-pages.ts';
import { activityRoutes } from './activity-routes.ts';
import { apiTokenRoutes } from './api-token-routes.ts';
import { cleanUp } from './clean-up.ts';
import { accountsNote, addFirstUsers, demoHint } from './first-users.ts';
import { mailApi } from './mail-api.ts';
import { mailModel, mailPages } from './mail-pages.ts';
import { mailJobs } from './mails.ts';
import { signInApi } from './sign-in-api.ts';
import { registrationModel, signInPages } from './sign-in-pages.ts';

export { confirmPassword } from './account.ts';
export { Activity, listAllActivity, logActivity } from './activity.ts';
export { activityModel } from './activity-routes.ts';
export { withApiTokens } from './api-tokens.ts';
export { finishSignIn, signInBrowser } from './browser.ts';
export { dropHalfSignIns, findHalfSignIn } from './half-sign-ins.ts';
export { type AccountHooks, findInvitation, type OpenInvitation } from './hooks.ts';
export { guessCode } from './limits.ts';
export { mailNotice, mailTo } from './mails.ts';
export { addUser, openAccount, registrationOf } from './registration.ts';
export { findUser } from './repository.ts';
export { changeRights, deleteUser, endSignIns, revokeSignIns, takeBack } from './rights.ts';
export { Code, Confirmation, Email, NewUser, RightsChanges, User } from './schema.ts';
export { acceptsCode } from './second-factor.ts';
export { hashOfSecret, newSecret } from './secrets.ts';
export type { Claim } from './sign-in.ts';
export { Next } from './sign-in-pages.ts';
export { withLockedUser } from './user-lock.ts';
export { addWayIn, removeWayIn } from './ways-in.ts';

export const accounts: Feature = {
  name: 'accounts',
  routes: [
    ...signInApi,
    ...signInPages,
    ...accountApi,
    ...accountPages,
    ...activityRoutes,
    ...apiTokenRoutes,
    ...mailApi,
    ...mailPages,
  ],
  // Here and not in `admin`, so that what others put under these paths stays closed without it.
  groups: [
    { prefixes: ['/admin', '/api/admin'], roles: ['admin'], signInOnly: true },
    {
      prefixes: ['/account', '/api/account', '/api/sessions', '/api/tokens', '/api/auth/secure'],
      signInOnly: true,
    },
  ],
  jobs: [...mailJobs, cleanUp],
  models: [accountModel, signInMethodsModel, demoHint, mailModel, registrationModel],
  start: addFirstUsers,
  startNote: accountsNote,
};
