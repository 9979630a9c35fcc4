import { job } from '../../core/index.ts';
import { pruneActivity } from './activity/activity.ts';
import { pruneLinks } from './mail/links.ts';
import { pruneHalfSignIns } from './sign-in/half-sign-ins.ts';
import { pruneBrowsers } from './sign-in/known-browsers.ts';

export const cleanUp = job('accounts/clean-up', {
  cron: '23 3 * * *',
  async handler({ db }) {
    await pruneLinks(db);
    await pruneHalfSignIns(db);
    await pruneBrowsers(db);
    await pruneActivity(db);
  },
});
