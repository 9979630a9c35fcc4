import type { Feature } from '../../core/feature.ts';
import { accountApi } from './account-api.ts';
import { accountModel, accountPages } from './account-pages.ts';
import { addFirstUsers, demoHint, demoNote } from './first-users.ts';
import { signInApi } from './sign-in-api.ts';
import { signInPages } from './sign-in-pages.ts';

export { findUser } from './repository.ts';
export { changeRights, deleteUser, endSignIns } from './rights.ts';
export { RightsChanges, User } from './schema.ts';

export const accounts: Feature = {
  name: 'accounts',
  routes: [...signInApi, ...signInPages, ...accountApi, ...accountPages],
  // Here and not in `admin`, so that what others put under these paths stays closed without it.
  groups: [
    { prefix: '/admin', roles: ['admin'] },
    { prefix: '/api/admin', roles: ['admin'] },
  ],
  models: [accountModel, demoHint],
  start: addFirstUsers,
  startNote: demoNote,
};
