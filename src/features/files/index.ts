import type { Feature } from '../../core/index.ts';
import { ANY_ROLE } from '../../core/platform.ts';
import { allFiles } from './export.ts';
import { cleanUp } from './lifetime.ts';
import { checksumAt } from './repository.ts';
import { FileSettings } from './settings.ts';
import { rememberBucket, warnOfEarlierBuckets } from './stores/buckets.ts';

export { recordWithFile } from './export.ts';
export { file } from './field.ts';
export { fileRoutes } from './routes.ts';
export { fileField } from './schema.ts';
export { attachImported, isPicture, maxExportBytes, openFile, requireQuota } from './transfer.ts';

export const files: Feature = {
  name: 'files',
  routes: [],
  anyOwner: true,
  fills: [
    {
      // Lets a form say which file its page showed.
      slot: 'files:version',
      template: 'files/_version',
      ownerRoles: ANY_ROLE,
      load: async ({ db }, { recordId, field }) => ({
        sha256: await checksumAt(db, String(recordId), String(field)),
      }),
    },
  ],
  jobs: [cleanUp],
  settings: FileSettings,
  exportData: allFiles,
  start: rememberBucket,
  startNote: warnOfEarlierBuckets,
};
