import type { Feature } from '../../core/index.ts';
import { accountApi } from './account/api.ts';
import { accountModel, accountPages, signInMethodsModel } from './account/pages.ts';
import { activityRoutes } from './activity/routes.ts';
import { apiTokenRoutes } from './api-tokens/routes.ts';
import { cleanUp } from './clean-up.ts';
import { mailApi } from './mail/api.ts';
import { mailJobs } from './mail/mails.ts';
import { mailModel, mailPages } from './mail/pages.ts';
import { signInApi } from './sign-in/api.ts';
import { registrationModel, signInPages } from './sign-in/pages.ts';
import { accountsNote, addFirstUsers, demoHint } from './users/first-users.ts';

export { confirmPassword } from './account/account.ts';
export { Activity, listAllActivity, logActivity } from './activity/activity.ts';
export { activityModel } from './activity/routes.ts';
export { withApiTokens } from './api-tokens/api-tokens.ts';
export { type AccountHooks, findInvitation, type OpenInvitation } from './hooks.ts';
export { guessCode } from './limits.ts';
export { mailNotice, mailTo } from './mail/mails.ts';
export { Code, Confirmation, Email, NewUser, RightsChanges, Roles, User } from './schema.ts';
export { hashOfSecret, newSecret } from './secrets.ts';
export { finishSignIn, signInBrowser } from './sign-in/browser.ts';
export { dropHalfSignIns, findHalfSignIn } from './sign-in/half-sign-ins.ts';
export { addWayIn, removeWayIn } from './sign-in/methods.ts';
export { Next } from './sign-in/pages.ts';
export { acceptsCode } from './sign-in/second-factor.ts';
export type { Claim } from './sign-in/sign-in.ts';
export { withLockedUser } from './users/lock.ts';
export { addUser, openAccount, registrationOf } from './users/registration.ts';
export { findUser } from './users/repository.ts';
export { changeRights, deleteUser, endSignIns, revokeSignIns, takeBack } from './users/rights.ts';
export { seedDemo } from './users/seed.ts';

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
