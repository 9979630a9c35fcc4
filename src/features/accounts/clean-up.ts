import { job } from '../../core/jobs/job.ts';
import { pruneActivity } from './activity.ts';
import { pruneHalfSignIns } from './half-sign-ins.ts';
import { pruneBrowsers } from './known-browsers.ts';
import { pruneLinks } from './mail-links.ts';

export const cleanUp = job('accounts/clean-up', {
  cron: '23 3 * * *',
  async handler({ db }) {
    await pruneLinks(db);
    await pruneHalfSignIns(db);
    await pruneBrowsers(db);
    await pruneActivity(db);
  },
});
