import type { Feature } from '../../core/index.ts';
import { allFiles } from './export.ts';
import { cleanUp } from './lifetime.ts';
import { FileSettings } from './settings.ts';
import { rememberBucket, warnOfEarlierBuckets } from './stores/buckets.ts';

export { recordWithFile } from './export.ts';
export { fileRoutes } from './routes.ts';
export { fileField } from './schema.ts';
export { attachImported, isPicture, openFile, requireQuota } from './transfer.ts';

export const files: Feature = {
  name: 'files',
  routes: [],
  jobs: [cleanUp],
  settings: FileSettings,
  exportData: allFiles,
  start: rememberBucket,
  startNote: warnOfEarlierBuckets,
};
